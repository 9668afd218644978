"""Makes the site's navigation from the plain links of index.md, which also read well unbuilt."""

import re

from sphinx.application import Sphinx


def toctree(pages: list[str], caption: str = "") -> str:
    options = [":glob:", ":hidden:", *([f":caption: {caption}"] if caption else [])]
    return "\n".join(["", "```{toctree}", *options, "", *pages, "```", ""])


def navigation(index: str, known: set[str]) -> str:
    """A toctree for each section. A page that it omits follows the others of its folder."""
    sections = {}
    for section in index.split("\n## ")[1:]:
        caption = section.partition("\n")[0]
        sections[caption] = re.findall(r"^[-|\d. ]+\[[^]]+\]\(([\w/]+)\.md\)", section, re.M)
    omitted = known.difference(*sections.values())
    for caption, pages in sections.items():
        pages += sorted(page for page in omitted if page.startswith(f"{caption.lower()}/"))
    return "".join(toctree(pages, caption) for caption, pages in sections.items() if pages)


def add_toctrees(app: Sphinx, page: str, source: list[str]) -> None:
    if page == "index":
        source[0] += navigation(source[0], app.env.found_docs)
    elif page == "api":
        source[0] += toctree(["api/*"])


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_toctrees)
