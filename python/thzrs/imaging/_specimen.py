"""A made-up specimen, scanned with the faults of a real instrument."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thzrs import materials
from thzrs.base import SPEED_OF_LIGHT, Complexes, FrozenMap, Reals, checks
from thzrs.errors import InputError
from thzrs.signals import Trace, TraceImage
from thzrs.stack import Layer
from thzrs.units import THz, mm, ps, um

_STEP, _LEAD, _TAIL = 0.05 * ps, 5 * ps, 24 * ps
_TOP = 4.5 * THz
_NOISE = 1e-3  # of the peak of the pulse's spectrum: 60 dB
_MAX_WINDOW = 10 * mm


def example_scan(
    *, window: Layer | None = None, angle: float = 0.0, polarization: str = "TE"
) -> tuple[TraceImage, Mapping[str, NDArray[Any]]]:
    """A simulated scan of an excised specimen on a window, and the truth about it.

    The specimen is fat, over a tumour with about 80 % water and a band of fibroglandular tissue
    with about 55 %. Each is water at 20 °C in dry matter of ε = 2.5, by Looyenga's rule. The scan
    has noise 60 dB down, a ringing pulse, a detector offset, a drifting gain, a tilted and warped
    window, an air bubble and dead pixels. Each pixel sees flat layers.

    Parameters
    ----------
    window
        2 mm of quartz by default.
    angle, polarization
        The angle of incidence (radians) in air, and "TE" or "TM".

    Returns
    -------
    image : TraceImage
        The scan.
    truth : mapping
        An (nx, ny) array for "margin" (m) and for "water", which are NaN where nothing lies under
        the fat, and the flags "tumour" and "bare".
    """
    window = Layer(materials.get("quartz"), 2 * mm) if window is None else window
    if checks.instance("window", window, Layer).thickness > _MAX_WINDOW:
        raise InputError("The example's window may be up to 10 mm thick. Give a thinner one.")
    angle, polarization = checks.angle(angle), checks.polarization(polarization)
    x, y = np.arange(-40, 41) * 0.25 * mm, np.arange(-30, 31) * 0.25 * mm
    u, v = np.meshgrid(x / mm, y / mm, indexing="ij")
    truth, gap = _specimen(u, v)
    rng = np.random.default_rng(1)
    shift = (4 * np.sin(u / 7 + 0.5) * np.cos(v / 8) + 0.1 * v) * um
    delay = (0.018 * u - 0.012 * v + rng.normal(0, 0.005, u.shape)) * ps
    gain = 1 + 0.015 * np.sin(v / 4 + 1) + rng.normal(0, 0.002, u.shape)

    echo = 2 * window.thickness * float(window.material.index(1 * THz).real) / SPEED_OF_LIGHT
    time = np.arange(-round(_LEAD / _STEP), round((echo + _TAIL) / _STEP)) * _STEP
    count = 1 << int(3 * time.size).bit_length()  # so long that late echoes die before they wrap
    f = np.arange(1, int(_TOP * count * _STEP)) / (count * _STEP)
    pulse, reflection = _pulse(f), _optics(f, window, angle, polarization)

    def record(r: Complexes, late: Reals | float) -> Reals:
        spectrum = np.zeros((*r.shape[:-1], count // 2 + 1), complex)
        spectrum[..., 1 : f.size + 1] = pulse * r * np.exp(2j * np.pi * f * (late + _LEAD))
        return np.fft.irfft(spectrum.conj(), count)[..., : time.size]

    height = float(np.abs(record(np.ones(f.size, complex), 0.0)).max())
    noise = _NOISE * np.abs(pulse).max() / np.sqrt(time.size)

    def detected(field: Reals, averaged: int = 1) -> Reals:
        return (field + rng.normal(0, noise / averaged**0.5, field.shape)) / height + 0.004

    field = np.empty((*u.shape, time.size))
    for i in range(x.size):
        column = (each[i, :, None] for each in (shift, gap, truth["margin"], truth["water"]))
        field[i] = gain[i, :, None] * record(reflection(*column), delay[i, :, None])
    field[rng.random(u.shape) < 0.003] = 0
    reference = record(reflection(*np.array([[0], [np.inf], [np.nan], [np.nan]])), 0.0)
    scan = TraceImage("example", time, detected(field), x, y, Trace(time, detected(reference, 16)))
    return scan, FrozenMap({name: checks.read_only(each) for name, each in truth.items()})


def _specimen(x: Reals, y: Reals) -> tuple[dict[str, NDArray[Any]], Reals]:
    """The truth at positions in mm, and the air gap (m), which is infinite on bare window."""

    def lump(x0: float, y0: float, a: float, b: float, lobes: int, rough: float) -> Reals:
        """The distance from a centre, which is 1 on an uneven ellipse."""
        place = (x - x0) / a + 1j * (y - y0) / b
        turn = np.angle(place)
        outline = 1 + rough * (np.cos(lobes * turn + 1) + 0.5 * np.sin((lobes + 2) * turn))
        return np.asarray(np.abs(place) / outline)

    bare = lump(0, 0, 9, 6.5, 3, 0.05) > 1
    mass, gland = lump(2.4, 0.9, 3.9, 3.1, 4, 0.09), lump(-2.2, -1.4, 5.2, 3.0, 2, 0.14)
    top = np.where(mass < 1, 0.25 + 1.05 * mass**2, np.inf)
    sheet = np.where(gland < 1, 1.0 + 0.45 * gland**2 + 0.1 * np.sin(x / 1.5), np.inf)
    tumour, depth = ~bare & (top < sheet), np.minimum(top, sheet)
    wet = np.where(tumour, 0.83 - 0.06 * mass**2, 0.55) + 0.02 * np.sin(1.3 * x) * np.cos(1.1 * y)
    nothing = bare | np.isinf(depth)
    truth = {
        "margin": np.where(nothing, np.nan, depth * mm),
        "water": np.where(nothing, np.nan, wet),
        "tumour": tumour,
        "bare": bare,
    }
    bubble = 25 * um * np.maximum(1 - lump(-4, 3.4, 0.8, 0.6, 2, 0) ** 2, 0)
    return truth, np.where(bare, np.inf, bubble)


def _pulse(f: Reals) -> Complexes:
    """The spectrum of one cycle, which rings at three lines as it does in damp air."""
    cycle = 1j * (f / THz) ** 1.3 * np.exp(-((f / (0.75 * THz)) ** 1.3) + 0.5j * (f / THz) ** 2)
    lines = sum(
        depth / (1 - 1j * (f - line * THz) / (0.015 * THz))
        for line, depth in ((0.557, 0.15), (1.1, 0.4), (1.67, 0.8))
    )
    return np.asarray(cycle * np.exp(-lines))


def _optics(f: Reals, window: Layer, angle: float, polarization: str) -> Callable[..., Complexes]:
    """r of air | window | air gap | fat | tissue, for columns of the numbers that vary."""
    air = np.ones(f.size, complex)
    glass, fat = (each._permittivity(f) for each in (window.material, materials.get("fat")))
    dry, water = 2.5 ** (1 / 3), materials.water()._permittivity(f) ** (1 / 3)

    def reflection(shift: Reals, gap: Reals, margin: Reals, share: Reals) -> Complexes:
        wet = (dry + np.nan_to_num(share) * (water - dry)) ** 3
        media = [air, glass, air, fat, wet]
        normal = [np.sqrt(eps - np.sin(angle) ** 2) for eps in media]
        y = [q if polarization == "TE" else q / eps for q, eps in zip(normal, media, strict=True)]
        r = (y[3] - y[4]) / (y[3] + y[4])
        # From the back: r ← (r₀ + r·p)/(1 + r₀·r·p), with the round trip p = exp(2i·k₀·q·d).
        for k, d in ((3, margin), (2, gap), (1, window.thickness + shift)):
            phase = 4j * np.pi * f * normal[k] * np.where(np.isfinite(d), d, 0) / SPEED_OF_LIGHT
            back = np.where(np.isfinite(d), r * np.exp(phase), 0)
            face = (y[k - 1] - y[k]) / (y[k - 1] + y[k])
            r = (face + back) / (1 + face * back)
        return np.asarray(r)

    return reflection
