"""The errors and warnings of thzrs. `thzrs.errors` offers them to users."""


class InputError(ValueError):
    """A value or a file cannot be used. The message names the cause and the remedy.

    It is a ``ValueError``.
    """


class DivergenceError(ArithmeticError):
    """A simulation's field grew without bound."""


class ThzrsWarning(UserWarning):
    """The base of every warning from thzrs, for use in warning filters.

    Examples
    --------
    To stop at any doubtful result:

    >>> import thzrs as tz
    >>> from thzrs.units import THz
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", tz.ThzrsWarning)
    ...     index = tz.materials.water().index(1 * THz)
    """


class AccuracyWarning(ThzrsWarning):
    """A result was computed, but is less accurate than usual."""


class BandWarning(ThzrsWarning):
    """A material was used outside the band in which its model holds."""
