"""Multipliers to SI units, in which thzrs takes and gives every value.

- Frequency: ``Hz``, ``kHz``, ``MHz``, ``GHz``, ``THz``
- Time: ``s``, ``ms``, ``us``, ``ns``, ``ps``, ``fs``
- Length: ``m``, ``cm``, ``mm``, ``um``, ``nm``
- Angle: ``rad``, ``deg``

Examples
--------
Multiply to give a value, and divide to read one:

>>> from thzrs.units import mm, um
>>> thickness = 2 * mm
>>> thickness
0.002
>>> round(thickness / um)
2000
"""

from thzrs.base.units import (
    GHz,
    Hz,
    MHz,
    THz,
    cm,
    deg,
    fs,
    kHz,
    m,
    mm,
    ms,
    nm,
    ns,
    ps,
    rad,
    s,
    um,
    us,
)

__all__ = [
    "GHz", "Hz", "MHz", "THz", "cm", "deg", "fs", "kHz", "m", "mm", "ms", "nm", "ns", "ps", "rad",
    "s", "um", "us",
]  # fmt: skip
