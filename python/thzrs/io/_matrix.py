"""One matrix of numbers, such as the depths of a height map."""

from pathlib import Path

from thzrs.base import Reals
from thzrs.errors import InputError
from thzrs.io.arrays import read_arrays

_MAX_VALUES = 50_000_000


def read_matrix(path: Path) -> Reals:
    """The one 2-D array in a NumPy or MATLAB file. Vectors beside it are left aside."""
    arrays = read_arrays(path)
    if arrays is None:
        raise InputError(f"{path} is no NumPy or MATLAB file. Write the matrix with numpy.save.")
    found = [array for array in arrays.values() if len(array.shape) == 2 and min(array.shape) > 1]
    if len(found) != 1:
        raise InputError(f"{path} holds {len(found)} matrices. Save one, with rows and columns.")
    if found[0].size > _MAX_VALUES:
        raise InputError(f"{path} holds more than the limit of {_MAX_VALUES} values. Crop it.")
    return found[0].load()
