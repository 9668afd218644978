"""From maps to regions of tissue, and to a verdict on the margin."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thzrs.base import FrozenMap, Rebuilt, assign, checks, formats
from thzrs.errors import AccuracyWarning, InputError
from thzrs.imaging._decision_notes import doubts, remarks
from thzrs.imaging._least import LeastMargin, borne_out, least_margin
from thzrs.imaging._maps import Maps
from thzrs.imaging._pixels import pixel_areas
from thzrs.imaging._reading import SURE, Reading
from thzrs.imaging._score import Score, on_pixels, score
from thzrs.units import cm, mm

REGIONS = ("tumour", "fibroglandular", "fat", "unknown", "bare")
VERDICTS = ("within", "uncertain", "no tumour seen", "clear", "bare")
_MAX_MARGIN = 10 * cm


@dataclass(frozen=True, eq=False, repr=False)
class Decision(Rebuilt):
    """What `decide` makes of some maps. It also holds that call's arguments.

    Attributes
    ----------
    region
        For each pixel, the tissue under the fat: "tumour" or "fibroglandular"; "fat" if nothing
        wetter is in reach; "unknown"; or "bare".
    verdict
        For each pixel, one of:

        - "within": tumour lies within the margin.
        - "clear": the fat is surely thicker than the margin.
        - "no tumour seen": other tissue lies within the margin, and may hide tumour below it.
        - "bare": there is no specimen.
        - "uncertain": anything else.
    pixels, area
        The number of pixels and the area (m²) of each verdict. `area` is None for a line scan, and
        for a scan with no positions.
    least
        The least depth of tumour, or None if no tumour was read.
    least_confirmed
        The same among pixels that are surely tumour and have a neighbour that agrees.
    notes
        What a reader of these figures should know.
    """

    maps: Maps
    margin: float
    tumour: float | None
    fibroglandular: float | None
    by: str
    depth: str | None
    max_misfit: float | None
    region: NDArray[np.str_] = field(init=False)
    verdict: NDArray[np.str_] = field(init=False)
    pixels: Mapping[str, int] = field(init=False)
    area: Mapping[str, float] | None = field(init=False)
    least: LeastMargin | None = field(init=False)
    least_confirmed: LeastMargin | None = field(init=False)
    notes: tuple[str, ...] = field(init=False)

    def __post_init__(self) -> None:
        maps, read = self.maps, Reading(self)
        depth, value, sure = read.depth, read.value, SURE * read.value_error
        tumour = value >= read.threshold
        gland = value >= (-np.inf if self.fibroglandular is None else self.fibroglandular)
        fat = ~np.isnan(value) | ~np.isnan(read.at_least)
        region = np.select([read.bare, tumour, gland, fat], ["bare", *REGIONS[:3]], "unknown")
        cases = {
            "bare": read.bare,
            "within": tumour & (depth <= self.margin),
            "clear": (depth - SURE * read.depth_error > self.margin)
            | (read.at_least >= self.margin),
            # An echo too weak for gland is also what tumour gives if it fills part of the beam.
            "no tumour seen": gland & (value + sure < read.threshold),
        }
        verdict = np.select(list(cases.values()), list(cases), "uncertain")
        placed = tumour & np.isfinite(depth + read.depth_error)
        firm = borne_out(depth, read.depth_error, placed & (value - sure >= read.threshold))
        areas, masks = pixel_areas(maps.x, maps.y), {word: verdict == word for word in VERDICTS}
        assign(
            self,
            region=checks.read_only(region),
            verdict=checks.read_only(verdict),
            pixels=FrozenMap({word: int(mask.sum()) for word, mask in masks.items()}),
            area=None
            if areas is None
            else FrozenMap({word: float(areas[mask].sum()) for word, mask in masks.items()}),
            least=least_margin(maps, depth, read.depth_error, placed),
            least_confirmed=least_margin(maps, depth, read.depth_error, firm),
        )
        assign(self, notes=(*doubts(self, read), *remarks(self, read)))

    def _fields(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in self.__match_args__}

    def __repr__(self) -> str:
        tally = ", ".join(f"{count} {word}" for word, count in self.pixels.items() if count)
        return f"<Decision on a margin of {formats.length(self.margin)}: {tally}>"

    def report(self) -> str:
        """The thresholds, the least margin, the area of each verdict and the notes, as text."""
        stated = {"tumour": self.tumour, "fibroglandular": self.fibroglandular}
        rules = [f"{word} from {self.by} = {v:g}" for word, v in stated.items() if v is not None]
        rule = "; ".join(rules) or "all that lies under the layer is tumour"
        lines = [
            f"Margin asked for: {formats.length(self.margin)} ({rule})",
            f"Least margin: {self.least or 'no tumour was read'}",
        ]
        for word, count in self.pixels.items():
            size = "" if self.area is None else f"{self.area[word] / mm**2:10.2f} mm²"
            lines.append(f"  {word:15}{count:8} pixels{size}")
        return "\n".join([*lines, *(f"Note: {note}" for note in self.notes)])

    def score(
        self,
        truth: ArrayLike,
        tumour: int | Iterable[int] | None = None,
        *,
        of: Literal["region", "verdict"] = "region",
        picture: bool = False,
    ) -> Score:
        """Sensitivity, specificity and the ROC curve, against a label for each pixel.

        Parameters
        ----------
        truth
            An (nx, ny) array of flags or of whole numbers. Pixels labelled −1 are left out.
        tumour
            The label or labels that mean tumour. A truth of zero and one other label needs none.
        of
            "region" if the truth marks tumour at any depth, and "verdict" if it marks only tumour
            within the margin.
        picture
            The truth is by row and column, as `read_labels` gives it, and lies as
            `plot.image` draws the maps: x to the right and y upward.
        """
        if of not in ("region", "verdict"):
            raise InputError(f"of = {formats.brief(of)} is not known. Use 'region' or 'verdict'.")
        labels = on_pixels(truth, self.maps, checks.instance("picture", picture, bool))
        read = Reading(self)
        never = read.bare | (np.isnan(read.value) & ~np.isnan(read.at_least))
        evidence = read.value
        if of == "verdict":
            never = read.bare | (read.depth > self.margin) | (read.at_least >= self.margin)
            evidence = np.where(np.isnan(read.depth), np.nan, evidence)
        return score(labels, tumour, np.where(never, -np.inf, evidence), read.threshold, read.bare)


def decide(
    maps: Maps,
    *,
    margin: float,
    tumour: float | None = None,
    fibroglandular: float | None = None,
    by: str = "water",
    depth: str | None = "margin",
    max_misfit: float | None = None,
) -> Decision:
    """Sort the pixels into tissues, and find where tumour lies within a margin.

    A pixel that is dead, undetermined or poorly fitted is "uncertain", and never "clear". So is one
    whose fat is known only to be thicker than something less than the margin.

    Parameters
    ----------
    margin
        The thickness of fat (m) that should cover a tumour.
    tumour, fibroglandular
        Thresholds on the unknown `by`, such as 0.7 and 0.4 for a water fraction. The tissue under
        the fat is tumour from the first on, fibroglandular from the second on, and fat below that.
        The second may be left out. If the maps have no `by`, leave both out: all that lies under
        the fat is then tumour.
    by, depth
        The names of the unknowns that tell the tissues apart, and that give the fat's thickness.
        `depth` is None for a model of tissue that lies at the surface.
    max_misfit
        Trust poor fits too, if their `Maps.misfit` is no more than this.

    Examples
    --------
    The example of `invert` goes on to a decision.
    """
    checks.instance("maps", maps, Maps, "Pass what imaging.invert returned.")
    margin = checks.non_negative("margin", margin)
    if margin > _MAX_MARGIN:
        raise InputError(f"margin = {margin:g} m is too wide. Did you mean {margin:g}*mm?")
    if depth is not None:
        _check_name(maps, "depth", depth)
        if maps.units[depth] != "m":
            raise InputError(f"depth = {depth!r} is not a thickness. Name the unknown that is.")
    checks.instance("by", by, str)
    if tumour is not None:
        _check_name(maps, "by", by)
        tumour = _threshold("tumour", tumour, by)
    elif fibroglandular is not None or depth is None or set(maps.values) != {depth}:
        raise InputError(
            f"State the value of {by!r} from which tissue is tumour, as in tumour=0.7. "
            "It depends on the tissue and on the model, so there is no default."
        )
    if tumour is not None and fibroglandular is not None:
        fibroglandular = _threshold("fibroglandular", fibroglandular, by)
        if fibroglandular >= tumour:
            raise InputError(
                f"fibroglandular = {fibroglandular:g} must be below tumour = {tumour:g}. "
                "Each is the value from which tissue is called so."
            )
    if max_misfit is not None:
        max_misfit = checks.positive("max_misfit", max_misfit)
    decision = Decision(maps, margin, tumour, fibroglandular, by, depth, max_misfit)
    for doubt in doubts(decision, Reading(decision)):
        checks.warn(doubt, AccuracyWarning)
    return decision


def _check_name(maps: Maps, argument: str, name: object) -> None:
    if not isinstance(name, str) or name not in maps:
        raise InputError(
            f"{argument} = {formats.brief(name)} is not among the unknowns of these maps. "
            f"{formats.suggestion(str(name), maps.values)}"
        )


def _threshold(name: str, value: object, by: str) -> float:
    number = checks.finite(name, value)
    if by == "water" and not 0 <= number <= 1:
        raise InputError(f"{name} = {number:g} is no water fraction. For 70 %, give 0.7.")
    return number
