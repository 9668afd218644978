"""Scans: maps and verdicts from a measured one, and simulated ones of a beam across a scene."""

from thzrs.fdtd import breast_phantom
from thzrs.imaging import _stored  # noqa: F401 (it lets save and load take Maps)
from thzrs.imaging._bscan import BScan, bscan
from thzrs.imaging._cscan import cscan
from thzrs.imaging._decision import Decision, decide
from thzrs.imaging._extract import SpectrumImage, extract
from thzrs.imaging._features import feature_image
from thzrs.imaging._invert import invert
from thzrs.imaging._least import LeastMargin
from thzrs.imaging._maps import Maps
from thzrs.imaging._margin import MarginStudy, margin_study
from thzrs.imaging._score import Score
from thzrs.imaging._specimen import example_scan

# isort: split
# For the rest of the package. These are not public, so they stay out of `__all__`.
from thzrs.imaging._bscan import scan_runs as scan_runs
from thzrs.imaging._cscan import raster_runs as raster_runs
from thzrs.imaging._features import FEATURES as FEATURES
from thzrs.imaging._features import HEIGHTS as HEIGHTS
from thzrs.imaging._maps import DRIFT_UNITS as DRIFT_UNITS
from thzrs.imaging._maps import columns as columns

__all__ = [
    "BScan",
    "Decision",
    "LeastMargin",
    "Maps",
    "MarginStudy",
    "Score",
    "SpectrumImage",
    "breast_phantom",
    "bscan",
    "cscan",
    "decide",
    "example_scan",
    "extract",
    "feature_image",
    "invert",
    "margin_study",
]
