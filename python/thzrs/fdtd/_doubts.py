"""Reasons to doubt a run's response at the frequencies that are asked for."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

import numpy as np

from thzrs.base import SPEED_OF_LIGHT, Complexes, Reals, checks, formats
from thzrs.fdtd._footprint import lowest_held
from thzrs.fdtd._scene import Scene
from thzrs.fdtd._shapes import Rectangle
from thzrs.fdtd._sources import GaussianBeam, PlaneWave
from thzrs.materials import ColeColePole, Medium
from thzrs.signals import Trace
from thzrs.stack import Stack

if TYPE_CHECKING:
    from thzrs.fdtd._result import Result

# The error that passes in r and in a share of the power, and in t as a share of t.
_ERROR, _T_SHARE = 0.02, 0.1
# With more than this share of the energy on the grid, an echo that matters may be on its way.
_ENERGY_LEFT = 1e-3
# The grid's error is worked out at no more frequencies than this.
_MOST_TRIED = 300
# The tangent of the angle from which a wave counts as grazing.
_GRAZING = 2.0
# What rounding adds to a trace's spectrum, as a share of its peak.
_ROUNDING = {"double": 1e-13, "single": 2e-7}


def of_response(result: "Result", f: Reals) -> tuple[list[str], list[str]]:
    """Those that come from the extent, the cells and the duration; and those for t alone."""
    simulation, f, doubts = result.simulation, np.unique(f[f > 0]), []
    scene = simulation.structure if isinstance(simulation.structure, Scene) else None
    beam = simulation.source if isinstance(simulation.source, GaussianBeam) else None
    if scene is not None and beam is not None and np.any(f < (least := lowest_held(scene))):
        doubts.append(
            f"Below {formats.frequency(least)} the beam spreads past the sides of the "
            "scene, so r there is only rough. Widen the scene, or stay above that."
        )
        f = f[f >= least]
    if not f.size:
        return doubts, []
    tried = f[np.linspace(0, f.size - 1, min(f.size, _MOST_TRIED)).astype(int)]
    if scene is None and not _holds_cole_cole(simulation._stack):
        return doubts, []
    of_both, of_t = simulation._build().doubts(tried.tolist(), result.dx)
    doubts += of_both
    if scene is not None:
        doubts += _of_lost_echoes(result, scene, beam, tried)
    return doubts, of_t


def _holds_cole_cole(stack: Stack) -> bool:
    media = (stack.backing, *(layer.material for layer in stack.layers))
    poles = (pole for medium in media if isinstance(medium, Medium) for pole in medium.poles)
    return any(isinstance(pole, ColeColePole) for pole in poles)


def _of_lost_echoes(
    result: "Result", scene: Scene, beam: GaussianBeam | None, f: Reals
) -> Iterator[str]:
    simulation = result.simulation
    if beam is not None and scene.y[0] > 0 and (lost := _later_echoes(scene.stack, beam, f)):
        yield (
            f"The scene starts inside the window, so r lacks the window's second and later echoes, "
            f"of about {lost:.2g}. Gate the echo that you want, or start the scene above y = 0."
        )
    left = result._energy_left or 0.0
    # Flat layers under a plane wave are held against their exact pulses instead.
    if simulation.duration is not None and (beam or scene.inclusions) and left > _ENERGY_LEFT:
        yield (
            f"The run ended with {100 * left:.2g} % of the energy still in the scene, so the "
            "response may lack a late echo. Lengthen the duration, or leave it out."
        )


def _later_echoes(stack: Stack, beam: GaussianBeam, f: Reals) -> float:
    """The size of all but the first two echoes of the first layer, if that matters."""
    window, polarization = stack.layers[0], checks.polarization(beam.polarization)
    face = Stack([], ambient=stack.ambient, backing=window.material)
    r, front = (each._solve(f, np.array(beam.angle), polarization).r for each in (stack, face))
    # r = (r₁ + b)/(1 + r₁b) for the echo b from behind, of which r₁ + (1 − r₁²)·b is recorded.
    behind = (r - front) / (1 - front * r)
    lost = float(np.abs(r - front - (1 - front**2) * behind).max())
    return lost if lost > _ERROR else 0.0


def of_power(scene: Scene, f: Reals, power: Reals) -> Iterator[str]:
    """For the share of the power that the specular waves carry away."""
    if power.size and power.max() > 1 + _ERROR:
        where = f.flat[power.argmax()]
        wavelengths = (scene.x[1] - scene.x[0]) * where / SPEED_OF_LIGHT
        cause = (
            f"the scene is {wavelengths:.2g} wavelengths wide, and its inclusions gather power "
            "from beyond it. Widen the scene, or use CrossSections."
            if scene.inclusions
            else "that is the run's own error. Set a smaller dx, or a longer duration."
        )
        yield (
            f"At {formats.frequency(where)} the specular waves carry {power.max():.2f} times the "
            f"incident power: {cause}"
        )


def of_grazing(result: "Result", part: Literal["r", "t"], f: Reals, found: Complexes) -> list[str]:
    """For a specular wave that leaves at a grazing angle.

    Its line lies a cell or so from the inclusions. On the way there, what they scatter drifts
    sideways by Δx·tan θ, and that share of the width is lost past the side.
    """
    scene, wave, lit = result.simulation.structure, result.simulation.source, f > 0
    if not isinstance(scene, Scene) or not isinstance(wave, PlaneWave) or not lit.any():
        return []
    stack, (left, right), f = scene.stack, scene.x, f[lit]
    plates = (
        isinstance(each, Rectangle) and each.x[0] <= left and right <= each.x[1]
        for each in scene.inclusions
    )
    if all(plates) or "x" in (scene.periodic or ""):
        return []
    along = np.sqrt(stack.ambient._permittivity(f)) * np.sin(wave.angle)
    normal = np.sqrt((stack.ambient if part == "r" else stack.backing)._permittivity(f) - along**2)
    tangent = np.abs((along * normal.conj()).real) / np.maximum(np.abs(normal) ** 2, 1e-12)
    if tangent.max() < _GRAZING:
        return []
    bare = getattr(
        stack._solve(f, np.array(wave.angle), checks.polarization(wave.polarization)), part
    )
    error = (np.abs(found[lit] - bare) * np.minimum(result.dx * tangent / (right - left), 1)).max()
    message = (
        f"The wave leaves at {np.degrees(np.arctan(tangent.max())):.0f}° from the normal, so what "
        f"the inclusions add to {part} drifts past the side of the scene, and {part} may be off by "
        f"{error:.2f}. Widen the scene, or set a smaller dx."
    )
    return [message] if error > _ERROR else []


def faint_spectrum(trace: Trace, f: Reals, result: "Result") -> tuple[Complexes, str | None]:
    """The spectrum of a transmitted trace, and a warning if the trace cannot show it.

    Through an opaque layer only a slow swell gets through well, and a record that cuts it off
    leaks its last value into every frequency. Fading the end out stops that.
    """
    spectrum, field = trace.spectrum(f), trace.field
    if result.simulation.duration is not None or not np.any(f > 0):
        return spectrum, None
    area = np.abs(field).sum() * trace._step
    rounding = _ROUNDING[result.precision] * area
    omega = 2 * np.pi * np.where(f > 0, f, np.inf)
    leak = np.abs(field[-max(field.size // 20, 1) :]).max() / omega + rounding
    leaky = (leak >= 0.1 * _T_SHARE * np.abs(spectrum)) & (f > 0)
    if not leaky.any():
        return spectrum, None

    from scipy.special import erfc

    def faded(start: float) -> Complexes:
        part = (np.linspace(0, 1, field.size) - start) / (1 - start)
        return Trace(trace.time, field * 0.5 * erfc(10 * (part - 0.5))).spectrum(f)

    early, late = faded(0.3), faded(0.55)
    error = np.abs(early - late) + rounding
    better = leaky & (error < leak)
    spectrum, error = np.where(better, early, spectrum), np.where(better, error, leak)
    # A t that is lost in the floor matters only where a layer has all but stopped the wave.
    incident = np.abs(result.incident.spectrum(f)) if result.incident else 0.0
    lost = leaky & (error >= _T_SHARE * np.abs(spectrum)) & (error < 1e-3 * incident)
    if not lost.any():
        return spectrum, None
    return spectrum, (
        f"So little gets through at {formats.frequency(f[lost].min())} that t there is the run's "
        "noise floor, and only a bound. Lower decay and use double precision, or for flat layers "
        "use Stack.response."
    )
