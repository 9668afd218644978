"""The optics that pick a beam up."""

from dataclasses import dataclass

import numpy as np

from thzrs.base import Pair, Triple, assign, checks, coordinates, formats
from thzrs.errors import InputError

_MODES = ("reflection", "transmission")


def point(name: str, value: object) -> Pair | Triple:
    """A position (x, y) or (x, y, z)."""
    count = (
        value.size
        if isinstance(value, np.ndarray)
        else len(value)
        if isinstance(value, tuple | list)
        else 0
    )
    return (coordinates.triple if count > 2 else coordinates.point)(name, value)


@dataclass(frozen=True, kw_only=True)
class Receiver:
    """A receiver that is placed and focused by itself, for ``GaussianBeam(receiver=...)``.

    Whatever is left out matches the beam: the receiver has its width, stands where flat layers
    send it, and looks at the point on which the beam is focused.

    Parameters
    ----------
    mode
        "reflection": it stands in the ambient, and gives `Result.reflected`. "transmission": it
        stands in the backing, which must be lossless, and gives `Result.transmitted`.
    aim
        The point (x, y) or (x, y, z), in metres, on which it is focused, through the layers.
    focus
        In place of that, where its focus would lie if its own medium filled the scene.
    angle
        From the normal, in radians, of the wave that it takes: positive if that moves toward +x.
    waist, numerical_aperture
        Its width, as for a `GaussianBeam`.
    polarization
        "TE" or "TM". In a 3-D scene, the one that the beam lacks makes it cross-polarized.
    """

    mode: str = "reflection"
    aim: Pair | Triple | None = None
    focus: Pair | Triple | None = None
    angle: float | None = None
    waist: float | None = None
    numerical_aperture: float | None = None
    polarization: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.mode, str) or self.mode not in _MODES:
            raise InputError(
                f"mode = {formats.brief(self.mode)} is not known. "
                "Use 'reflection' or 'transmission'."
            )
        for pair in (("aim", "focus"), ("waist", "numerical_aperture")):
            if all(getattr(self, name) is not None for name in pair):
                raise InputError(f"A receiver has both {' and '.join(pair)}. Give one of them.")
        for name, check in {
            "aim": point,
            "focus": point,
            "waist": coordinates.size,
            "numerical_aperture": checks.positive,
        }.items():
            if (value := getattr(self, name)) is not None:
                assign(self, **{name: check(name, value)})
        if self.angle is not None:
            assign(self, angle=checks.angle(self.angle))
        if self.polarization is not None:
            assign(self, polarization=checks.polarization(self.polarization))
