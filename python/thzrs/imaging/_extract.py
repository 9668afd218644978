"""n and κ at every pixel of a scan in reflection, with no model."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from thzrs._native import __version__
from thzrs.archive import stores
from thzrs.base import Reals, Rebuilt, absorption_coefficient, assign, checks, formats, stored
from thzrs.errors import InputError
from thzrs.extraction import STATUSES, Interfaces, Notes, PixelExtractor, as_shift
from thzrs.fdtd import Quantity, Tree, entries, listing, numbers, plain, shows_bar
from thzrs.imaging._examples import own_reference, survey
from thzrs.imaging._simulated import holds_incident
from thzrs.layers import Setup
from thzrs.materials import Medium
from thzrs.signals import Spectrum, Trace, TraceImage
from thzrs.stack import Layer

if TYPE_CHECKING:
    import xarray

CUBES = ("n", "kappa", "n_error", "kappa_error")
# Pixels that are solved together, which keeps their arrays in the cache.
_BATCH = 128
# The rows and the columns whose crossings settle a default band.
_SURVEYED = 7
_MAX_VALUES = 500_000_000


@dataclass(frozen=True, repr=False, eq=False)
class SpectrumImage(Rebuilt):
    """A spectrum at each pixel of a scan, as `extract` gives it. All arrays are read-only.

    Attributes
    ----------
    frequency
        (nf,), in Hz.
    n, kappa, n_error, kappa_error
        (nx, ny, nf): the index and its standard errors. NaN where a pixel is dead, or where no
        index explains it.
    status
        (nx, ny): "ok"; "bare"; "dead"; "undetermined", if the errors are above 5 %; or "poor fit",
        if the sample is not uniform there. Its index is then that of no material.
    shift
        (nx, ny): how much deeper (m) the surface lies than in the reference, as causality shows.
    x, y
        The pixels' positions (m), or None if the scan has none.
    name, notes
        The scan's name, and what was assumed and corrected, as in `Spectrum.notes`.
    """

    frequency: Reals
    n: Reals
    kappa: Reals
    n_error: Reals
    kappa_error: Reals
    status: NDArray[np.str_]
    shift: Reals
    x: Reals | None
    y: Reals | None
    name: str
    notes: str

    def __post_init__(self) -> None:
        status = np.asarray(self.status)
        if status.ndim != 2 or not np.isin(status, STATUSES).all():
            raise InputError(f"status must be an (nx, ny) array of: {', '.join(STATUSES)}.")
        f = checks.frequencies(checks.vector("frequency", self.frequency))
        shapes = dict.fromkeys(CUBES, (*status.shape, f.size))
        shapes |= {"shift": status.shape, "x": status.shape[:1], "y": status.shape[1:]}
        for name, shape in shapes.items():
            if (value := getattr(self, name)) is None and name in "xy":
                continue
            array = np.asarray(value, np.float64)
            if array.shape != shape:
                raise InputError(f"{name} has the shape {array.shape}, and not {shape}.")
            assign(self, **{name: checks.read_only(array.view())})
        assign(self, frequency=f, status=checks.read_only(status.astype(str)))

    def __repr__(self) -> str:
        words, counts = np.unique(self.status, return_counts=True)
        tally = ", ".join(f"{count} {word}" for word, count in zip(words, counts, strict=True))
        band, (nx, ny) = formats.band(self.frequency[0], self.frequency[-1]), self.status.shape
        return f"<SpectrumImage {self.name!r} of {nx} x {ny} pixels, {band}: {tally}>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SpectrumImage):
            return NotImplemented
        pairs = zip(self._fields().values(), other._fields().values(), strict=True)
        return all(
            np.array_equal(a, b, equal_nan=np.asarray(a).dtype == np.asarray(b).dtype == float)
            for a, b in pairs
        )

    def __hash__(self) -> int:
        return hash((self.name, self.n.shape))

    @property
    def absorption(self) -> Reals:
        """The power absorption coefficient 4πfκ/c (1/m), as (nx, ny, nf)."""
        return absorption_coefficient(self.frequency, self.kappa)

    def spectrum(self, i: int, j: int = 0) -> Spectrum:
        """The spectrum of one pixel, at the frequencies where it has an index."""
        for name, index, count in zip("ij", (i, j), self.status.shape, strict=True):
            if checks.whole(name, index, -count) >= count:
                raise InputError(f"{name} = {index} is outside the image. Give 0 to {count - 1}.")
        values = np.array([getattr(self, name)[int(i), int(j)] for name in CUBES])
        kept = np.isfinite(values).all(axis=0) & (values[0] > 0)
        status = self.status[int(i), int(j)]
        if not kept.any():
            raise InputError(f"The pixel ({i}, {j}) has no index: it is {status}. Choose another.")
        n, kappa, dn, dk = values[:, kept]
        notes = f"{self.notes}\nPixel: ({i}, {j}), {status}"
        return Spectrum(self.frequency[kept], n, kappa, n_error=dn, kappa_error=dk, notes=notes)

    def to_xarray(self) -> "xarray.Dataset":
        """A data set over the dimensions x, y and frequency, with the units as attributes."""
        try:
            import xarray
        except ImportError as error:
            message = "to_xarray needs the xarray package. Install it with: pip install xarray"
            raise ImportError(message, name="xarray") from error

        plane = ("x", "y")
        variables: dict[str, Any] = {
            name: ((*plane, "frequency"), getattr(self, name).copy(), {"units": "1"})
            for name in CUBES
        }
        variables["status"] = plane, self.status.copy()
        variables["shift"] = plane, self.shift.copy(), {"units": "m"}
        axes = {"x": (self.x, "m"), "y": (self.y, "m"), "frequency": (self.frequency, "Hz")}
        known = {
            k: (k, v.copy(), {"units": unit}) for k, (v, unit) in axes.items() if v is not None
        }
        facts = {"name": self.name, "notes": self.notes, "thzrs_version": __version__}
        return xarray.Dataset(variables, known, facts)


def extract(
    image: TraceImage,
    *,
    reference: Trace | None = None,
    window: Layer | None = None,
    prism: Medium | None = None,
    angle: float = 0.0,
    polarization: str = "TE",
    reference_material: Medium | Literal["mirror"] | None = None,
    band: tuple[float, float] | None = None,
    shift: float | Literal["auto"] | None = "auto",
    progress: bool | None = None,
) -> SpectrumImage:
    """Find n and κ at every pixel of a scan, with no model of the sample.

    It is `extract_reflection` for each pixel, or with `prism` it is `extract_atr`. No pixel raises
    an error: each has a status. Each pixel's front echo corrects its delay and gain, and by default
    its shift is found too, so the window may be tilted and warped. The scan is read in pieces.

    Parameters
    ----------
    reference
        By default the image's own.
    window, angle, polarization, reference_material, band, shift
        As for `extract_reflection`.
    prism
        As for `extract_atr`. `angle` is then that inside the prism.
    progress
        Whether to show a progress bar: by default, on a terminal.

    Examples
    --------
    >>> import thzrs as tz
    >>> from thzrs.units import THz, fs, mm, ps
    >>> window = tz.Layer(tz.materials.get("quartz"), 2 * mm)
    >>> pulse = tz.GaussianPulse.covering(0.2 * THz, 2 * THz).trace(dt=50 * fs, duration=45 * ps)
    >>> stacks = [tz.Stack([window], backing=tz.Debye(n**2)) for n in (1.5, 2.5)]
    >>> field = [[stack.reflected(pulse).field] for stack in stacks]
    >>> bare = tz.Stack([window]).reflected(pulse)
    >>> image = tz.TraceImage("two pixels", pulse.time, field, reference=bare)
    >>> cube = tz.imaging.extract(image, window=window, band=(0.3 * THz, 1.2 * THz))
    >>> cube.n.mean(axis=2).round(2).tolist()
    [[1.5], [2.5]]
    """
    from tqdm import tqdm

    checks.instance("image", image, TraceImage, "For one trace, use extract_reflection.")
    if window is not None and prism is not None:
        raise InputError("The sample lies on a window or on a prism. Give only one of them.")
    optics = Interfaces.checked(window, prism, angle, polarization, reference_material)
    limits, known = None if band is None else checks.band("band", band), as_shift(shift)
    if reference is None and image.reference is not None and holds_incident(image):
        setup = Setup("reflection", window, prism, angle, polarization, reference_material)
        reference = own_reference(image, survey(image), image.time, setup)[0]
    reference = image.reference if reference is None else reference
    if reference is None:
        raise InputError(
            "The image has no reference. Give reference=: a trace of the bare window, such as "
            "image.trace(i, j) of a pixel beside the specimen."
        )
    nx, ny, nt = image.shape
    i, j = (np.unique(np.linspace(0, n - 1, _SURVEYED).round().astype(int)) for n in (nx, ny))
    examples = np.empty((0, nt)) if limits else image.field[np.ix_(i, j)].reshape(-1, nt)
    extractor = PixelExtractor(optics, reference, image.time, known, limits, examples)
    f = extractor.frequency
    if len(CUBES) * nx * ny * f.size > _MAX_VALUES:
        raise InputError(
            f"{nx} x {ny} pixels at {f.size} frequencies would take "
            f"{formats.size(8 * len(CUBES) * nx * ny * f.size)}, above the limit of "
            f"{formats.size(8 * _MAX_VALUES)}. Narrow the band, or take a part of the scan."
        )

    cubes = np.empty((len(CUBES), nx * ny, f.size))
    codes, (shifts, ignored) = np.empty(nx * ny, np.uint8), np.empty((2, nx * ny))
    order = np.arange(nx * ny).reshape(nx, ny)
    with tqdm(total=nx * ny, unit=" pixels", leave=False, disable=not shows_bar(progress)) as bar:
        for box in stored.pieces(image.shape, (1, 1, nt)):
            fields, places = image.field[box].reshape(-1, nt), order[box[:2]].ravel()
            for start in range(0, places.size, _BATCH):
                rows, found = (
                    places[start : start + _BATCH],
                    extractor(fields[start : start + _BATCH]),
                )
                cubes[:, rows] = [found.index.real, found.index.imag, *found.errors]
                codes[rows], shifts[rows], ignored[rows] = found.status, found.shift, found.ignored
                bar.update(rows.size)
    status = np.array(STATUSES)[codes].reshape(nx, ny)
    _comment(extractor.notes, status, ignored, known)
    n, kappa, dn, dk = cubes.reshape(len(CUBES), nx, ny, f.size)
    shifts, notes = shifts.reshape(nx, ny), str(extractor.notes)
    return SpectrumImage(f, n, kappa, dn, dk, status, shifts, image.x, image.y, image.name, notes)


def _comment(notes: Notes, status: NDArray[np.str_], ignored: Reals, shift: object) -> None:
    """Notes on the scan as a whole. The statuses speak for single pixels."""
    stated = formats.length(shift) if isinstance(shift, float) else "none"
    notes.add("Shift", "found for each pixel" if shift == "auto" else f"{stated} assumed")
    if (dead := np.mean(status == "dead")) > 0.5:
        notes.warn(
            f"{dead:.0%} of the pixels hold nothing like the reference's pulse. Check that the "
            "reference has the scan's sign and clock."
        )
    if (spoilt := np.mean(ignored > 0.02)) > 0.05:
        notes.warn(
            f"At {spoilt:.0%} of the pixels the surface is not where it was assumed, which puts "
            f"the index off by up to {ignored.max():.0%}. Pass shift='auto'."
        )


def _describe(cube: SpectrumImage) -> Tree:
    """The tree that `save` writes. A status is stored as its place in a list of words."""
    words, codes = np.unique(cube.status, return_inverse=True)
    plane = ("x", "y")
    return {
        "kind": "spectrum_image",
        "name": cube.name,
        "notes": listing(cube.notes.splitlines()),
        "words": listing([str(word) for word in words]),
        "status": Quantity(codes.reshape(cube.status.shape).astype(np.uint8), "1", plane),
        "shift": Quantity(cube.shift, "m", plane),
        "frequency": Quantity(cube.frequency, "Hz", ("frequency",)),
        **{name: Quantity(getattr(cube, name), "1", (*plane, "frequency")) for name in CUBES},
        **{k: Quantity(v, "m", (k,)) for k in plane if (v := getattr(cube, k)) is not None},
    }


def _rebuild(tree: Tree) -> SpectrumImage:
    def texts(name: str) -> list[str]:
        return [plain(name, each, str) for each in entries(name, tree.get(name))]

    units = dict.fromkeys(CUBES, "1") | {"shift": "m", "frequency": "Hz"}
    found: dict[str, Any] = {k: numbers(k, tree.get(k), unit) for k, unit in units.items()}
    found |= {k: None if tree.get(k) is None else numbers(k, tree.get(k), "m") for k in "xy"}
    words, codes = np.array(texts("words"), str), numbers("status", tree.get("status"), "1")
    if codes.dtype.kind != "u" or np.any(codes >= words.size):
        raise InputError("status has codes that stand for none of its words. Save it again.")
    name, notes = plain("name", tree.get("name"), str), "\n".join(texts("notes"))
    return SpectrumImage(**found, status=words[codes], name=name, notes=notes)


stores(SpectrumImage, "spectrum_image", _describe, _rebuild)
