"""Which version of the stored format a description needs.

The table is what earlier readers know, so it never changes. Whatever `KINDS` has besides is of
the latest version.
"""

from collections.abc import Mapping

from thzrs.fdtd._description import KINDS
from thzrs.fdtd._tree import Tree

LATEST = 3
# The kinds, and their fields, that each version added.
_ADDED = {
    1: {
        "nothing": "",
        "debye": "eps_inf delta_eps tau sigma name source note band",
        "layer": "material thickness",
        "stack": "layers ambient backing",
        "gaussian_pulse": "center width",
        "trace": "time field",
        "spectrum": "frequency n kappa n_error kappa_error notes",
        "circle": "material center radius",
        "ellipse": "material center radii angle",
        "rectangle": "material x y",
        "polygon": "material vertices",
        "surface": "material x y bottom",
        "label_image": "labels materials x y",
        "scene": "stack x y inclusions",
        "plane_wave": "pulse angle polarization",
        "gaussian_beam": "pulse waist numerical_aperture focus angle polarization",
        "line_source": "pulse position polarization",
        "probe": "position",
        "snapshots": "times every fields",
        "field_map": "frequencies x y every",
        "flux": "frequencies x y",
        "simulation": "structure source dx dt duration monitors pml_cells decay graded",
    },
    2: {
        "medium": "eps_inf poles sigma name source note band",
        "debye_pole": "delta_eps tau",
        "lorentz_pole": "delta_eps frequency width",
        "drude_pole": "plasma_frequency tau",
        "cole_cole_pole": "delta_eps tau alpha beta",
        "measured": "spectrum",
        "gaussian_beam": "aim receiver",
        "receiver": "mode aim focus angle waist numerical_aperture",
        "field_map": "scattered",
        "cross_sections": "frequencies angles",
    },
}
_SINCE = {
    (kind, field): version
    for version in sorted(_ADDED, reverse=True)
    for kind, fields in _ADDED[version].items()
    for field in ("kind", *fields.split())
}


def format_version(tree: Tree) -> int:
    """The first version whose reader would neither refuse nor overlook anything in a tree."""
    version, seen, waiting = 1, set[int](), [tree]
    while waiting:
        node = waiting.pop()
        kind = node.get("kind")
        if isinstance(kind, str) and kind in KINDS:
            held = node.keys() & {"kind", *KINDS[kind][1]}
            version = max(version, *(_SINCE.get((kind, field), LATEST) for field in held))
        fresh = {id(n): n for n in node.values() if isinstance(n, Mapping) and id(n) not in seen}
        seen.update(fresh)
        waiting += fresh.values()
    return version
