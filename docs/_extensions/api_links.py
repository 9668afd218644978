"""Links each public name that stands in backticks to its entry in the API reference."""

import re

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.nodes import make_refnode

# `Trace`, `tz.imaging.invert` or `Simulation.run()`, and not a whole expression.
NAME = re.compile(r"(?:tz\.|thzrs\.)?([A-Za-z][\w.]*)(?:\(\))?")
UNLINKED = (nodes.reference, nodes.title, addnodes.desc_signature)


def ancestors(node: nodes.Node) -> list[nodes.Element]:
    return [node.parent, *ancestors(node.parent)] if node.parent else []


def meanings(name: str, around: list[nodes.Element]) -> list[str]:
    """The full names that a word may stand for, the nearest first. An argument has none."""
    scopes = []
    for entry in (each for each in around if isinstance(each, addnodes.desc)):
        signature = entry[0]
        if name in (each.astext() for each in signature.findall(addnodes.desc_sig_name)):
            return []
        scopes += [f"{signature['module']}.{signature['fullname']}", signature["module"]]
    return [f"{scope}.{name}" for scope in [*scopes, "thzrs"]]


def link_names(app: Sphinx, tree: nodes.document, page: str) -> None:
    entries = app.env.domains.python_domain.objects
    for code in list(tree.findall(nodes.literal)):
        match, around = NAME.fullmatch(code.astext()), ancestors(code)
        if not match or any(isinstance(each, UNLINKED) for each in around):
            continue
        if found := [entries[name] for name in meanings(match[1], around) if name in entries]:
            target = found[0].docname, found[0].node_id
            code.replace_self(make_refnode(app.builder, page, *target, code.deepcopy()))


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", link_names)
