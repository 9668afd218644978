"""Makes the site's navigation from the plain links of index.md, which also read well unbuilt."""

import re

from sphinx.application import Sphinx

API_PAGES = [
    *("files", "data", "extraction", "fitting", "imaging", "analysis"),
    *("materials", "scenes", "sources", "monitors", "simulation"),
    *("plot", "units", "errors"),
]


def toctree(pages: list[str], caption: str = "") -> str:
    options = [":hidden:", *([f":caption: {caption}"] if caption else [])]
    return "\n".join(["", "```{toctree}", *options, "", *pages, "```", ""])


def navigation(index: str) -> str:
    """A toctree for each section, of the links that begin its list items or its table's rows."""
    trees = []
    for section in index.split("\n## ")[1:]:
        links = re.findall(r"^[-|\d. ]+\[([^]]+)\]\(([\w/]+)\.md\)", section, re.MULTILINE)
        caption = section.partition("\n")[0]
        trees.append(toctree([f"{title} <{page}>" for title, page in links], caption))
    return "".join(trees)


def add_toctrees(app: Sphinx, page: str, source: list[str]) -> None:
    if page == "index":
        source[0] += navigation(source[0])
    elif page == "api":
        source[0] += toctree([f"api/{name}" for name in API_PAGES])


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_toctrees)
