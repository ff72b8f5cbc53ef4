# All that coclang needs, Pango included, with no administrator's rights. See docs/installing.md.
name: coclang
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11,<3.14
  - pango>=1.50
  - pip
  - pip:
      # The clone that holds this file. pip installs the libraries that pyproject.toml lists.
      - --prefer-binary
      - ..
