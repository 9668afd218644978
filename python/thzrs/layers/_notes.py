"""What to know before using a layer fit, in sentences."""

from thzrs.base import formats
from thzrs.layers._result import LayerFit
from thzrs.layers._setup import Setup
from thzrs.stack import WINDOW_TOLERANCE

POOR_FIT_ADVICE = (
    "Check the materials, the bounds, the polarization and the angle, which is measured from the "
    "normal; or add a layer."
)


def window_notes(setup: Setup, echo: tuple[float, float, float] | None) -> list[tuple[str, bool]]:
    """What the reference's echo says of the stated window, and whether each deserves a warning."""
    if setup.window is None or setup.mode == "transmission":
        return []
    stated = setup.window.thickness
    if echo is None:
        return [
            (
                f"The fit did not find both echoes of a window {formats.length(stated)} thick in "
                "the reference, so its pulse is taken as the back face's, and any ringing of the "
                "front face's as part of the sample. If both echoes are there, start the records "
                "5 ps before the front one, and check the window's material and thickness.",
                True,
            )
        ]
    thickness, _, gain = echo
    notes = []
    if abs(thickness / stated - 1) > WINDOW_TOLERANCE:
        notes.append(
            (
                f"The window's echo comes as if it were {formats.length(thickness, 4)} thick, and "
                f"not {formats.length(stated, 4)}. The fit follows the echo, but if the cause is "
                "the window's index or the angle, the values are off. Check all three.",
                True,
            )
        )
    if abs(gain - 1) > 0.1:
        notes.append(
            (
                f"The window's back echo is {gain:.2f} times as strong as expected, from the focus "
                "or from loss. That is allowed for, if the reference is what was stated.",
                False,
            )
        )
    return notes


def verdict(fit: LayerFit) -> list[tuple[str, bool]]:
    """The note that goes with a fit's status, and whether it deserves a warning."""
    if fit.status == "bare":
        return [("The trace shows no sample: it is that of the bare optics.", True)]
    names = ", ".join(map(repr, fit.undetermined))
    stopped = ", ".join(repr(k) for k, p in fit.parameters.items() if p.status.endswith("bound"))
    deep = next((f"{k!r} is {p}" for k, p in fit.parameters.items() if p.at_least is not None), "")
    notes = {
        "residual": f"The model does not fit: the residual is {fit.misfit:.1f} times the noise, "
        f"and {fit.relative_residual:.0%} of the layers' signal. The values may be off by more "
        f"than their errors. {POOR_FIT_ADVICE}",
        "drift": f"The model fits only with a gain of {fit.gain.value:.3g} and a delay of "
        f"{formats.time(fit.delay.value)}, which the traces do not bear out. Check the model "
        "and the mode, or state the drift with gain_drift= and delay_drift=.",
        "out of reach": f"No echo comes from below the last layer, so {deep}. That holds for a "
        "backing halfway between its bounds.",
        "ambiguous": f"Other values of {names}, far from these, fit as well. Narrow the bounds.",
        "weak signal": f"These data do not settle {names}. Fix some unknowns, or average scans.",
        "on a bound": f"The bounds have stopped {stopped}, so the true value may lie beyond. "
        "Widen them.",
        "air gap": f"Air lies between the window and the sample: {fit.air_gap}. It is allowed for.",
    }
    return [(notes[fit.cause], fit.cause != "air gap")] if fit.cause in notes else []
