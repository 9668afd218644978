"""Optical constants at a list of frequencies."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from thzrs.base import ArrayValue, Complexes, Reals, absorption_coefficient, assign, checks, formats
from thzrs.errors import InputError, ThzrsWarning

# Noise and drift take the κ of a transparent sample about this far below zero.
KAPPA_NOISE = 0.02
_SIGN_CONVENTION = (
    "The sign convention here is exp(-iωt), in which the index is n + iκ and κ ≥ 0 means loss. "
    "If the data are written as n - iκ, for exp(+iωt), pass -kappa."
)


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Spectrum(ArrayValue):
    """Optical constants: a refractive index n + iκ at each of a list of frequencies.

    All arrays are read-only copies, in the order given.

    Parameters
    ----------
    frequency
        In Hz.
    n, kappa
        The index and the extinction coefficient κ, which is None where only n is known. κ is
        positive for loss, though noise may take it a little below zero.
    n_error, kappa_error
        Their standard errors, if known.
    notes
        How an extracted spectrum was measured, and what was assumed and corrected, in lines such as
        ``Angle: 30 deg``. It plays no part in comparisons.

    Examples
    --------
    >>> import thzrs as tz
    >>> from thzrs.units import THz, cm
    >>> spectrum = tz.Spectrum([0.5 * THz, 1 * THz], n=[2.3, 2.1], kappa=[0.7, 0.5])
    >>> (spectrum.absorption * cm).round()  # in 1/cm
    array([147., 210.])
    """

    frequency: Reals
    n: Reals
    kappa: Reals | None
    n_error: Reals | None
    kappa_error: Reals | None
    notes: str

    def __init__(
        self,
        frequency: ArrayLike,
        n: ArrayLike,
        kappa: ArrayLike | None = None,
        *,
        n_error: ArrayLike | None = None,
        kappa_error: ArrayLike | None = None,
        notes: str | None = None,
    ) -> None:
        f = checks.frequencies(checks.vector("frequency", frequency))
        if f.size == 0:
            raise InputError("frequency is empty. A spectrum needs at least one point.")
        if np.iscomplexobj(n):
            raise InputError("n is complex. Give its parts apart: Spectrum(f, n.real, n.imag).")
        if kappa is None and kappa_error is not None:
            raise InputError("kappa_error is given without kappa. Give both, or neither.")
        assign(self, frequency=f, n=checks.vector("n", n, like=("frequency", f)))
        for name, value in (("kappa", kappa), ("n_error", n_error), ("kappa_error", kappa_error)):
            column = None if value is None else checks.vector(name, value, like=("frequency", f))
            assign(self, **{name: column})
            if column is not None and name != "kappa":
                checks.non_negative(f"{name}[{column.argmin()}]", column.min())
        checks.positive(f"n[{self.n.argmin()}]", self.n.min())
        assign(
            self, notes=_printable(checks.instance("notes", "" if notes is None else notes, str))
        )
        # An extraction has the right convention, and has said why its κ is negative.
        if self._note("Method") is None:
            self._check_sign()

    @classmethod
    def _unchecked(cls, **columns: Reals | None) -> "Spectrum":
        """A spectrum of five columns that are known to be sound, whatever the sign of κ."""
        spectrum = object.__new__(cls)
        assign(spectrum, **{k: a if a is None else checks.read_only(a) for k, a in columns.items()})
        assign(spectrum, notes="")
        return spectrum

    def _fields(self) -> dict[str, Any]:
        return {name: value for name, value in super()._fields().items() if name != "notes"}

    def __reduce__(self) -> tuple[Any, ...]:
        rebuild, (kind, fields) = super().__reduce__()
        return rebuild, (kind, {**fields, "notes": self.notes})

    def _note(self, label: str) -> str | None:
        """What the first line of `notes` with this label says."""
        lines = (line.partition(": ") for line in self.notes.splitlines())
        return next((text for name, _, text in lines if name == label), None)

    def __repr__(self) -> str:
        columns = "n" if self.kappa is None else "n and kappa"
        span = formats.band(self.frequency.min(), self.frequency.max())
        return f"<Spectrum of {columns} at {self.frequency.size} frequencies, {span}>"

    @property
    def index(self) -> Complexes:
        """n + iκ."""
        return self.n + 1j * self._kappa("the complex index")

    @property
    def permittivity(self) -> Complexes:
        """(n + iκ)²."""
        self._kappa("the permittivity")
        return self.index**2

    @property
    def absorption(self) -> Reals:
        """The power absorption coefficient 4πfκ/c (1/m)."""
        return absorption_coefficient(self.frequency, self._kappa("the absorption"))

    def _kappa(self, wanted: str) -> Reals:
        if self.kappa is None:
            raise InputError(f"This spectrum has n alone, and {wanted} needs kappa. Supply it.")
        return self.kappa

    def _permittivity_errors(self) -> Reals:
        """Rows of the standard errors of ε′ = n² − κ² and ε″ = 2nκ. An unknown one counts as 0."""
        n, kappa = self.n, self._kappa("the permittivity")
        dn, dk = (0.0 if error is None else error for error in (self.n_error, self.kappa_error))
        return np.stack([2 * np.hypot(n * dn, kappa * dk), 2 * np.hypot(kappa * dn, n * dk)])

    def _check_sign(self) -> None:
        """Refuse a κ that is mostly and clearly negative, and warn where noise could explain it."""
        if self.kappa is None:
            return
        error = 0.0 if self.kappa_error is None else 3 * self.kappa_error
        excess = self.kappa + error
        clear = excess < -KAPPA_NOISE
        if not (clear.any() or excess.max() < 0):
            return
        k = excess.argmin()
        message = (
            f"kappa is negative at {np.count_nonzero(self.kappa < 0)} of {self.kappa.size} "
            f"frequencies ({self.kappa[k]:.3g} at {formats.frequency(self.frequency[k])}), which "
            f"would be gain. {_SIGN_CONVENTION}"
        )
        if clear.any() and np.mean(excess < 0) > 0.75:
            raise InputError(message)
        checks.warn(f"{message} If it is noise, narrow the band.", ThzrsWarning)


def _printable(text: str) -> str:
    """The lines of a text, with a space for each character that would act on a terminal."""
    lines = ("".join(c if c.isprintable() else " " for c in line) for line in text.split("\n"))
    return "\n".join(line.strip() for line in lines if line.strip())
