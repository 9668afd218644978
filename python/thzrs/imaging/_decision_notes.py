"""What the reader of a decision should know."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from thzrs.base import formats
from thzrs.imaging._pixels import Mask
from thzrs.imaging._reading import SURE, Reading

if TYPE_CHECKING:
    from thzrs.imaging._decision import Decision

# With more of the specimen uncertain than this, an area or a least margin may mislead.
_MUCH_UNREAD = 0.05


def doubts(decision: Decision, read: Reading) -> list[str]:
    """What would make the least margin or the area mislead."""
    maps, least, firm = decision.maps, decision.least, decision.least_confirmed
    notes = []
    if least and (firm is None or firm.value - least.value > SURE * firm.error):
        other = f"The least that is confirmed is {firm}." if firm else "None is confirmed."
        notes.append(
            f"The least margin, {least}, is not confirmed: no neighbour agrees with that pixel, or "
            f"it is not surely tumour. {other} Look at the pixel with plot.explore."
        )
    if decision.depth is not None:
        limit = min(decision.margin, least.value - SURE * least.error if least else np.inf)
        nearer = read.poor & (maps[decision.depth] < limit)
        if decision.tumour is not None:
            nearer &= maps[decision.by] >= decision.tumour
        if nearer.any():
            i, j = np.argwhere(nearer)[maps[decision.depth][nearer].argmin()]
            notes.append(
                f"At {_pixels(nearer)} a poor fit shows tumour nearer than any good fit does, down "
                f"to {formats.length(maps[decision.depth][i, j])} at pixel ({i}, {j}). Poor fits "
                "are left out of the least margin and of the area."
            )
    uncertain = decision.verdict == "uncertain"
    specimen = uncertain.size - decision.pixels["bare"]
    if not specimen:
        notes.append("Every pixel is bare, so there is no specimen to judge. Check the reference.")
    elif uncertain.sum() > (_MUCH_UNREAD * specimen if decision.pixels["within"] else 0):
        notes.append(
            f"{_pixels(uncertain)} of the specimen's {specimen} cannot be cleared, and may hold "
            f"tumour within the margin: {_reasons(decision, read)}."
        )
    return notes


def remarks(decision: Decision, read: Reading) -> list[str]:
    """What else is worth knowing, but no cause for a warning."""
    notes = []
    uncertain = decision.verdict == "uncertain"
    specimen = uncertain.size - decision.pixels["bare"]
    if decision.pixels["within"] and 0 < uncertain.sum() <= _MUCH_UNREAD * specimen:
        notes.append(f"Uncertain: {_reasons(decision, read)}.")
    if decision.pixels["no tumour seen"] and decision.depth is not None:
        notes.append(
            "Where no tumour is seen, other tissue lies within the margin. The model ends at that "
            "tissue, and says nothing of a tumour below it. A tumour that is rough, or narrower "
            "than the beam, also reads as drier tissue."
        )
    if decision.least and decision.depth is not None:
        angle = formats.angle(decision.maps.setup.get("angle", 0.0))
        notes.append(
            f"The margin's error takes the model and the angle of {angle} as right. If the index "
            "of the fat is 1 % off, so is every margin."
        )
    if read.excused.any():
        notes.append(
            f"Poor fits with a misfit of up to {decision.max_misfit:g} were trusted, at "
            f"{_pixels(read.excused)}. Their errors may be too small."
        )
    return notes


def _reasons(decision: Decision, read: Reading) -> str:
    """How many pixels are uncertain for each cause."""
    maps, left = decision.maps, decision.verdict == "uncertain"
    causes = {
        "dead": maps.cause == "dead",
        "bare inside the specimen, where it may have lifted off the window": read.holes,
        "poorly fitted": read.poor,
        "seen to less than the margin's depth": ~np.isnan(read.at_least),
        "undetermined": np.isnan(read.value + read.depth),
        "with a weak echo, as from a rough or narrow tumour": decision.region == "fat",
        "within two errors of a threshold": left,
    }
    found = []
    for cause, mask in causes.items():
        if count := np.count_nonzero(left & mask):
            found.append(f"{count} {cause}")
        left = left & ~mask
    return "; ".join(found)


def _pixels(mask: Mask) -> str:
    count = int(mask.sum())
    return f"{count} pixel{'s' * (count != 1)}"
