"""The files of a lab: traces, spectra, label images and materials. It knows no simulations."""

from thzrs.io import hdf5
from thzrs.io._labels import TRANSPARENT, read_labels
from thzrs.io._material_file import MODEL_KEYS, read_material, read_model, write_material
from thzrs.io._matrix import read_matrix
from thzrs.io._options import flag
from thzrs.io._quantity import ANGLE, CELSIUS, CONDUCTIVITY, FREQUENCY, LENGTH, TIME, Dimension
from thzrs.io._text import read_text
from thzrs.io._toml import Section
from thzrs.io.images import read_images
from thzrs.io.spectra import read_spectrum, write_spectrum
from thzrs.io.tables import Heading, write_columns
from thzrs.io.traces import part_of, read_measurements, read_named, read_trace, write_dotthz

__all__ = [
    "ANGLE",
    "CELSIUS",
    "CONDUCTIVITY",
    "FREQUENCY",
    "LENGTH",
    "MODEL_KEYS",
    "TIME",
    "TRANSPARENT",
    "Dimension",
    "Heading",
    "Section",
    "flag",
    "hdf5",
    "part_of",
    "read_images",
    "read_labels",
    "read_material",
    "read_matrix",
    "read_measurements",
    "read_model",
    "read_named",
    "read_spectrum",
    "read_text",
    "read_trace",
    "write_columns",
    "write_dotthz",
    "write_material",
    "write_spectrum",
]
