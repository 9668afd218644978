"""Sphinx's settings for the manual. `python3 tools/dev.py docs` builds it, with no network."""

import sys
from pathlib import Path

import thzrs

sys.path.insert(0, str(Path(__file__).with_name("_extensions")))

project = "thzrs"
author = "the thzrs developers"
release = thzrs.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    # In _extensions. They keep the pages and the docstrings free of Sphinx's markup.
    "api_links",
    "contents",
    "docstrings",
]

myst_heading_anchors = 4
# Dashes alone. Quotes stay straight, since a word such as "TE" is there to be typed.
smartquotes_action = "D"
highlight_language = "text"

default_role = "literal"
autodoc_default_options = {"members": True, "inherited-members": "BaseException"}
# _extensions/docstrings.py puts the types back, in a shorter form.
autodoc_typehints = "none"
autodoc_member_order = "groupwise"
napoleon_google_docstring = False
# These keep several names with one description together, as in "x, y".
napoleon_use_param = False
napoleon_use_rtype = False
napoleon_attr_annotations = False
napoleon_custom_sections = [("Attributes", "params_style")]
python_use_unqualified_type_names = True
maximum_signature_line_length = 88
toc_object_entries_show_parents = "hide"

html_theme = "sphinx_book_theme"
html_title = f"thzrs {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_theme_options = {
    "use_download_button": False,
    "use_fullscreen_button": False,
    "navbar_persistent": [],  # or a second search box stands above the sidebar's
}
html_copy_source = False
html_show_copyright = False
copybutton_exclude = ".linenos, .gp, .go"
