"""Shows signatures and docstrings as a reader of the source would see them."""

import inspect
import re
from typing import Any

from numpy.typing import ArrayLike
from sphinx.application import Sphinx
from sphinx.util.typing import stringify_annotation

import thzrs
from thzrs.analysis._arguments import Materials
from thzrs.base import PathLike

# Python has expanded these aliases, the first of them to several lines.
ALIASES = {"ArrayLike": ArrayLike, "Materials": Materials, "PathLike": PathLike}


class Verbatim(str):
    """Text that a signature prints with no quotes."""

    __repr__ = str.__str__


def short_type(annotation: object) -> object:
    if annotation is inspect.Signature.empty:
        return annotation
    text = stringify_annotation(annotation)
    for name, alias in ALIASES.items():
        text = text.replace(stringify_annotation(alias), name)
    # A class's own name is enough, and Sphinx finds its entry from that.
    text = re.sub(r"\b(?:[a-z_]\w*\.)+(?=\w)", "", text)
    return Verbatim(
        re.sub(r"ndarray\[(?:tuple\[.*?\]|Any), dtype\[(\w+)\]\]", r"NDArray[\1]", text)
    )


def short_default(value: object) -> object:
    if isinstance(value, thzrs.Medium):
        return Verbatim(value.name)
    return Verbatim("...") if len(repr(value)) > 40 or repr(value).startswith("<") else value


def shorten(parameter: inspect.Parameter) -> inspect.Parameter:
    default = parameter.default
    return parameter.replace(
        annotation=short_type(parameter.annotation),
        default=default if default is parameter.empty else short_default(default),
    )


def signature(
    app: Sphinx, what: str, name: str, thing: Any, options: object, shown: str | None, returns: str
) -> tuple[str, str] | None:
    # A page writes `Result()` for a class that users read and do not build.
    if what not in ("class", "function", "method") or (what, shown) == ("class", "()"):
        return None
    whole = inspect.signature(thing)
    parameters = [shorten(each) for each in whole.parameters.values() if each.name != "self"]
    returned = "" if what == "class" else short_type(whole.return_annotation)
    return str(inspect.Signature(parameters)), returned


def escape_bars(
    app: Sphinx, what: str, name: str, thing: object, options: object, lines: list[str]
) -> None:
    """|r| is a magnitude here, and would be a substitution in reStructuredText."""
    for k, line in enumerate(lines):
        if not line.lstrip().startswith(">>>"):
            lines[k] = re.sub(r"(``.*?``)|\|", lambda match: match[1] or r"\|", line)


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-signature", signature)
    app.connect("autodoc-process-docstring", escape_bars)
