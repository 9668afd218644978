"""Flat layers, and their exact response to a plane wave."""

from thzrs.stack._fresnel import normal_index, normal_reflection, permittivity_behind
from thzrs.stack._measured import Measured, as_exact_material
from thzrs.stack._response import Response
from thzrs.stack._stack import WINDOW_TOLERANCE, Layer, Stack, strong_band
from thzrs.stack._transfer import solve

__all__ = [
    "WINDOW_TOLERANCE",
    "Layer",
    "Measured",
    "Response",
    "Stack",
    "as_exact_material",
    "normal_index",
    "normal_reflection",
    "permittivity_behind",
    "solve",
    "strong_band",
]
