import os
import signal
import tempfile

import pytest
from hypothesis import settings

from coclang.base.files import Loader
from coclang.document.templates import Templates

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=100)
settings.load_profile("seeded")

# A run in the background ignores Ctrl-C, and so would the commands that the tests stop with it.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def private_cache():
    with tempfile.TemporaryDirectory() as folder:
        os.environ["COCLANG_CACHE_DIR"] = folder
        yield


@pytest.fixture
def house(tmp_path):
    """Writes files to a firm's report_templates/, and gives the templates of a filing beside it."""

    def make(files):
        for name, content in files.items():
            path = tmp_path / "report_templates" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return Templates(Loader(tmp_path), tmp_path / "filing.coc")

    return make
