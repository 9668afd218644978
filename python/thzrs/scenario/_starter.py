"""A first scenario for a material that is saved in a file."""

import hashlib
import json
import re

import numpy as np

from thzrs import materials
from thzrs.base import SPEED_OF_LIGHT, formats
from thzrs.errors import InputError
from thzrs.io import ANGLE, LENGTH
from thzrs.materials import Medium
from thzrs.signals import GaussianPulse, Spectrum
from thzrs.stack import strong_band

MODEL_FILE, PULSE_FILE = "model.toml", "pulse.csv"
# Thick enough to part the echo of the back from that of the front, at the top of the band.
_WAVELENGTHS = 3
_STAMP = "# While this checksum holds, thzrs fit renews the file: "
_INDEX = re.compile(r"\(n = (\d{1,3}(?:\.\d{1,17})?)\)$")

_TEXT = """\
# {title} Edit any line, and run it again.
version = 2

[materials]
sample = {{ file = "{file}" }}

[stack]
{stack}

[source]
kind = "plane_wave"
angle = "{angle:.6g} deg"
polarization = "{polarization}"
# The model holds from {band}.
{pulse}
"""


def starter_scenario(
    material: Medium, spectrum: Spectrum | None = None, *, measured_pulse: bool = False
) -> str:
    """A scenario that takes the material from `MODEL_FILE`.

    It repeats the measurement that the notes of `spectrum` describe, or else has a slab in air.
    Its pulse is that in `PULSE_FILE`, or else one inside the material's band.
    """
    low, top = _pulse_band(material)
    bottom = (material.band or (low, top))[0]
    digits = 3 if top > 1.2 * bottom else 6
    ends = ", ".join(f'"{formats.frequency(f, digits)}"' for f in (low, top))
    pulse = f"pulse = {{ band = [{ends}] }}"
    if measured_pulse:
        pulse = f'pulse = {{ file = "{PULSE_FILE}" }}\n# An ideal one would be: {pulse}'
    measured = None if spectrum is None else _measurement(spectrum)
    thickness = formats.length(_WAVELENGTHS * SPEED_OF_LIGHT / top, 1)
    stack, angle, polarization = measured or (_stack([('"sample"', thickness)]), 0.0, "TE")
    what = "The measurement again, with" if measured else "A pulse from air onto a slab of"
    text = _TEXT.format(
        title=f"{what} the material in {MODEL_FILE}.",
        file=MODEL_FILE,
        stack=stack,
        angle=np.degrees(angle),
        polarization=polarization,
        band=formats.band(bottom, top),
        pulse=pulse,
    )
    return f"{text}\n{_STAMP}{_checksum(text)}\n"


def is_untouched(text: str, material: Medium) -> bool:
    """Whether a scenario is as `starter_scenario` wrote it. One with no checksum is of a slab."""
    body, stamped, checksum = text.rpartition(f"\n{_STAMP}")
    if stamped:
        return checksum.strip() == _checksum(body)
    return text == starter_scenario(material).rpartition(f"\n{_STAMP}")[0]


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def _measurement(spectrum: Spectrum) -> tuple[str, float, str] | None:
    """The [stack] table, the angle and the polarization, if the spectrum's notes give them."""
    note, method = spectrum._note, spectrum._note("Method")
    try:
        layers = []
        if (window := note("Window")) is not None:
            layers = [(_material(window), _length(note("Window thickness")))]
        if method == "transmission":
            stack = _stack([*layers, ('"sample"', _length(note("Thickness"))), *layers])
        elif method == "reflection":
            stack = _stack(layers, "sample")
        elif method == "ATR":
            stack = f"ambient = {_material(note('Prism') or '')}\n{_stack([], 'sample')}"
        else:
            return None
        angle = ANGLE.parse(note("Angle") or "0 deg")
    except InputError:
        return None
    return stack, angle, "TM" if note("Polarization") == "TM" else "TE"


def _length(note: str | None) -> str:
    return formats.length(LENGTH.parse((note or "").partition(",")[0]), 7)


def _material(note: str) -> str:
    """A preset's name, or a table with the index that follows any other name."""
    if match := _INDEX.search(note):
        return f"{{ eps_inf = {float(match[1]) ** 2:.7g} }}"
    materials.get(note)
    return json.dumps(note)


def _stack(layers: list[tuple[str, str]], backing: str = "air") -> str:
    tables = (
        f'[[stack.layers]]\nmaterial = {material}\nthickness = "{thickness.replace("µ", "u")}"'
        for material, thickness in layers
    )
    return "\n\n".join([f'backing = "{backing}"', *tables])


def _pulse_band(material: Medium) -> tuple[float, float]:
    if material.band is None:
        raise InputError("The model has no band to put a pulse in. Fit more than one frequency.")
    bottom, top = material.band
    # A broad pulse is strong well below the band that it is asked to cover, so narrow it.
    for low in np.geomspace(max(bottom, top / 20), top, 20, endpoint=False):
        if strong_band(GaussianPulse.covering(low, top))[0] >= 1.01 * bottom:
            break
    else:
        low = bottom
    return low, top
