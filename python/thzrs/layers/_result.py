"""What a layer fit returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from thzrs.base import appears_in_pickles, formats
from thzrs.errors import InputError
from thzrs.layers._model import LayerModel
from thzrs.signals import Trace

Status = Literal["determined", "undetermined", "lower bound", "upper bound"]


@dataclass(frozen=True)
class Estimate:
    """One number of a `LayerFit`.

    Attributes
    ----------
    value, error
        The number and its standard error. Both are NaN if the fit has none.
    unit
        Their SI unit, such as "m", or "".
    status
        "determined", "undetermined", "lower bound" or "upper bound".
    at_least
        For a layer with nothing in reach below it, the thickness (m) that it exceeds; or None.
    """

    value: float
    error: float
    unit: str = ""
    status: Status = "determined"
    at_least: float | None = None

    def __str__(self) -> str:
        if self.at_least is not None:
            return f"deeper than {formats.length(self.at_least)}"
        if math.isnan(self.value):
            return "not determined"
        size, unit = {"m": (1e-6, "µm"), "s": (1e-12, "ps")}.get(self.unit, (1.0, self.unit))
        value, error = self.value / size, self.error / size
        places = min(max(1 - math.floor(math.log10(error)), 0), 9) if 0 < error < math.inf else 3
        return f"{value:.{places}f} ± {error:.{places}f} {unit}".rstrip()


@appears_in_pickles
class _NoSuchUnknown(InputError, KeyError):
    __str__ = InputError.__str__


@dataclass(frozen=True, repr=False, eq=False)
class LayerFit:
    """The unknowns of a `LayerModel`, and how far to trust them. `fit_layers` makes one.

    ``fit["margin"]`` is the `Estimate` of the unknown with that name.

    Attributes
    ----------
    parameters, correlations
        Every unknown by name, and the correlation of each pair of names, in either order.
    status
        "ok", "bare", "undetermined" or "poor fit".
    cause
        Why the status is not "ok", in a word or two; or "".
    notes
        What to know before using the values, in sentences.
    misfit
        The r.m.s. residual over the noise. About 1 is a good fit.
    relative_residual
        The r.m.s. residual over the r.m.s. of what the layers reflect or transmit.
    sample, reference, predicted
        The traces. `predicted` is the model's, at the sample's times.
    gain, delay
        The sample's drift from the reference, in amplitude and in time (s).
    shift, window_thickness
        How much thicker (m) the window is under the sample, and how thick (m) its echo shows it to
        be at the reference. None unless the records hold both of a window's echoes.
    air_gap
        The air (m) that was found between the window and the layers, or None.
    band
        The lowest and highest frequency (Hz) that were fitted.
    model, setup
        What was fitted, and the keywords that it was fitted with.
    """

    parameters: Mapping[str, Estimate]
    correlations: Mapping[tuple[str, str], float]
    status: str
    cause: str
    notes: tuple[str, ...]
    misfit: float
    relative_residual: float
    sample: Trace
    reference: Trace
    predicted: Trace
    gain: Estimate
    delay: Estimate
    shift: Estimate | None
    window_thickness: Estimate | None
    air_gap: Estimate | None
    band: tuple[float, float]
    model: LayerModel
    setup: Mapping[str, Any]

    def __getitem__(self, name: str) -> Estimate:
        if not isinstance(name, str) or name not in self.parameters:
            remedy = formats.suggestion(str(name), self.parameters)
            raise _NoSuchUnknown(f"There is no unknown named {formats.brief(name)}. {remedy}")
        return self.parameters[name]

    def __repr__(self) -> str:
        values = ", ".join(f"{name!r} {each}" for name, each in self.parameters.items())
        return f"<LayerFit, {self.status}: {values}; see report()>"

    @property
    def undetermined(self) -> tuple[str, ...]:
        """The names of the unknowns that these data do not settle."""
        return tuple(name for name, p in self.parameters.items() if p.status == "undetermined")

    def report(self) -> str:
        """The values, their errors, the quality of the fit and its notes, as text to print."""
        drifts = {
            "gain": self.gain,
            "delay": self.delay,
            "window": self.window_thickness,
            "its shift": self.shift,
            "air gap": self.air_gap,
        }
        width = max(map(len, [*self.parameters, *drifts]))

        def line(name: str, each: Estimate) -> str:
            flag = f"  ({each.status})" * (each.status != "determined" and each.value == each.value)
            return f"  {name:{width}}  {each}{flag}"

        lines = [
            f"Layer fit: {self.status}{f' ({self.cause})' * bool(self.cause)}",
            *(line(name, each) for name, each in self.parameters.items()),
            "Fitted with them",
            *(line(name, each) for name, each in drifts.items() if each is not None),
            f"The residual is {self.misfit:.2f} times the noise, and {self.relative_residual:.1%} "
            f"of the layers' signal, up to {formats.frequency(self.band[1])}.",
            *(
                f"{a} and {b} are correlated by {r:+.3f}."
                for (a, b), r in self.correlations.items()
                if a < b and abs(r) > 0.9
            ),
            *self.notes,
        ]
        return "\n".join(lines)
