"""Layers with unknowns, fitted to a sample and its reference."""

from thzrs.layers._fit import fit_layers, fit_quietly, on_one_step
from thzrs.layers._model import LayerModel, as_model
from thzrs.layers._notes import POOR_FIT_ADVICE, window_notes
from thzrs.layers._result import Estimate, LayerFit
from thzrs.layers._rows import CAUSES, STATUSES, Rows
from thzrs.layers._setup import Setup

__all__ = [
    "CAUSES",
    "POOR_FIT_ADVICE",
    "STATUSES",
    "Estimate",
    "LayerFit",
    "LayerModel",
    "Rows",
    "Setup",
    "as_model",
    "fit_layers",
    "fit_quietly",
    "on_one_step",
    "window_notes",
]
