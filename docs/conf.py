"""Sphinx's settings. Its source folder is the whole project, so that links work as they are."""

import re
from typing import Any

import ordim

project, release, copyright = "ordim", ordim.__version__, "the ordim authors"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "docs/index"
include_patterns = ["README.md", "CHANGELOG.md", "CONTRIBUTING.md", "docs/*", "results/paper/**.md"]
default_role = "code"
myst_heading_anchors = 3
autodoc_typehints = "none"
napoleon_use_ivar = True
html_theme = "furo"


def setup(app: Any) -> None:
    app.connect("source-read", _as_page)


def _as_page(_: Any, name: str, source: list[str]) -> None:
    """The study's tables have no heading, and are reached by links and not from the contents."""
    if name.startswith("results/"):
        heading = "" if source[0].startswith("#") else f"# {name.rpartition('/')[2]}\n\n"
        text = re.sub(r"\[([^]]*)]\([^)]*/\)", r"\1", source[0])  # a site has no folders to list
        source[0] = f"---\norphan: true\n---\n{heading}{text}"
