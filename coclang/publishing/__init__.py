"""From a filing to files. Importing this loads none of the compiler, which an unchanged filing does not need."""

from coclang.publishing.building import build
from coclang.publishing.options import BuildOptions, Published
from coclang.publishing.publication import Publication
from coclang.publishing.rendering import publish, publish_document, render

__all__ = ["BuildOptions", "Publication", "Published", "build", "publish", "publish_document", "render"]
