"""One material in a TOML file of its own. docs/reference/model_files.md has the format."""

import dataclasses
import math
import re
from collections.abc import Iterable

from thzrs.base import PathLike, as_path, formats, replacing
from thzrs.errors import InputError
from thzrs.io._quantity import CONDUCTIVITY, FREQUENCY, TIME, Dimension
from thzrs.io._text import read_text
from thzrs.io._toml import Section
from thzrs.io.tables import is_page, page_medium
from thzrs.materials import POLE_KINDS, Debye, DebyePole, Medium, Pole, simplest

# Version 2 added the key `poles`. A Debye medium is still written as version 1.
VERSION = 2
MODEL_KEYS = ("eps_inf", "delta_eps", "tau", "poles", "sigma", "band", "name", "source", "note")
_MAX_BYTES = 1_000_000
_UNITS = {
    "tau": (TIME, "s"),
    "frequency": (FREQUENCY, "Hz"),
    "width": (FREQUENCY, "Hz"),
    "plasma_frequency": (FREQUENCY, "Hz"),
}
_DEBYE_HEADING = (
    "# A Debye material for thzrs: eps = eps_inf + sum(delta_eps / (1 - i w tau))"
    " + i sigma / (eps_0 w)"
)
_HEADING = "# A material for thzrs: eps = eps_inf + sum(poles) + i sigma / (eps_0 w)"


def write_material(material: Medium, path: PathLike) -> None:
    """Save a material, to the last bit, as a small text file.

    `read_material` opens it, and a scenario can name it: ``material = { file = "model.toml" }``.

    Examples
    --------
    >>> import thzrs as tz
    >>> from thzrs.units import ps
    >>> model = tz.Debye(3.0, delta_eps=20, tau=8 * ps)
    >>> tz.write_material(model, "model.toml")
    >>> tz.read_material("model.toml") == model
    True
    """
    remedy = "The material comes first, and then the path. From a fit, pass fit.model."
    if not isinstance(material, Medium):
        raise InputError(
            f"material must be a Medium or a Debye, not {formats.brief(material)}. {remedy}"
        )
    file = as_path(path)
    material = simplest(material)
    if isinstance(material, Debye):
        version, heading = 1, _DEBYE_HEADING
        poles = {
            "delta_eps": _listed(map(repr, material.delta_eps)),
            "tau": _listed(_exact(tau, TIME, "s") for tau in material.tau),
        }
    else:
        version, heading = VERSION, _HEADING
        poles = {"poles": "".join(["[\n", *(f"    {_table(p)},\n" for p in material.poles), "]"])}
    values = {
        "version": str(version),
        "name": material.name and _quoted(material.name),
        "eps_inf": repr(material.eps_inf),
        **poles,
        "sigma": _exact(material.sigma, CONDUCTIVITY, "S/m"),
        "band": material.band and _listed(_exact(f, FREQUENCY, "Hz") for f in material.band),
        "source": material.source and _quoted(material.source),
        "note": material.note and _quoted(material.note),
    }
    lines = [heading, *(f"{key} = {value}" for key, value in values.items() if value)]
    data = "".join(f"{line}\n" for line in lines).encode()
    if len(data) > _MAX_BYTES:
        raise InputError(
            f"The material's name, source and note pass the limit of {formats.size(_MAX_BYTES)} "
            "for its file. Shorten them."
        )
    with replacing(file) as draft:
        draft.write_bytes(data)


def read_material(path: PathLike) -> Medium:
    """The material in a file that `write_material` or ``thzrs fit`` wrote.

    It also reads a page of refractiveindex.info that holds a Sellmeier formula.
    """
    file = as_path(path)
    text = read_text(file, limit=_MAX_BYTES)
    if is_page(text) and not re.search(r"(?m)^\s*eps_inf\s*=", text):
        return page_medium(text, file)
    top = Section.parse(text, str(file))
    if "version" in top:  # first, since a newer version may have keys that this one lacks
        top.check_version(VERSION)
    if "stack" in top:
        raise top.error("This is a scenario, not a material. Name the file of the model instead.")
    top.allow("version", *MODEL_KEYS).check_version(VERSION)
    return read_model(top)


def read_model(table: Section, name: str = "") -> Medium:
    """A material from its poles. The caller checks for unknown keys."""
    options = table.options(
        delta_eps=table.numbers,
        tau=lambda key: table.quantities(key, TIME),
        sigma=CONDUCTIVITY,
        band=lambda key: table.pair(key, FREQUENCY),
        name=table.text,
        source=table.text,
        note=table.text,
    )
    with table.blame():
        debye = Debye(table.number("eps_inf"), **{"name": name, **options})
    poles = [_read_pole(section) for section in table.sections("poles")]
    if not poles:
        return debye
    # From the table's own numbers, since in a model of layers any of them may be an Unknown.
    with table.blame("poles"):
        relaxations = list(map(DebyePole, options.pop("delta_eps", ()), options.pop("tau", ())))
        medium = Medium(table.number("eps_inf"), relaxations + poles, **{"name": name, **options})
        return simplest(medium) if isinstance(medium, Medium) else medium


def _read_pole(table: Section) -> Pole:
    kind = table.kind(POLE_KINDS)
    fields = dataclasses.fields(kind)
    table.allow("kind", *(field.name for field in fields))
    keys = [f.name for f in fields if f.name in table or f.default is dataclasses.MISSING]
    values = [table.quantity(k, _UNITS[k][0]) if k in _UNITS else table.number(k) for k in keys]
    with table.blame():
        return kind(*values)


def _table(pole: Pole) -> str:
    fields = pole._fields().items()
    parts = (f"{k} = {_exact(v, *_UNITS[k]) if k in _UNITS else repr(v)}" for k, v in fields)
    return f'{{ kind = "{pole._kind}", {", ".join(parts)} }}'


def _listed(items: Iterable[str]) -> str:
    return f"[{', '.join(items)}]"


def _exact(value: float, dimension: Dimension, si: str) -> str:
    """A quantity in its usual unit, or in the SI unit if nothing else reads back the same."""
    near = value / dimension.factors[dimension.usual]
    for number in (float(f"{near:.15g}"), near, *(math.nextafter(near, to) for to in (0, 1e308))):
        text = f"{number!r} {dimension.usual}"
        if dimension.parse(text) == value:
            return f'"{text}"'
    return f'"{value!r} {si}"'


def _quoted(text: str) -> str:
    """A TOML string, in which whatever cannot be seen is escaped."""

    def escaped(letter: str) -> str:
        if 0xD800 <= ord(letter) <= 0xDFFF:
            raise InputError(f"{formats.brief(text)} is not valid Unicode. Retype that text.")
        if letter in '"\\\n':
            return "\\" + letter.replace("\n", "n")
        return letter if letter.isprintable() else f"\\U{ord(letter):08X}"

    return f'"{"".join(map(escaped, text))}"'
