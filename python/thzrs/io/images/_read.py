"""Images from any file or folder that holds them, recognised by content."""

from numpy.typing import ArrayLike

from thzrs.base import PathLike, as_path
from thzrs.errors import InputError
from thzrs.io import hdf5
from thzrs.io.arrays import read_arrays
from thzrs.io.images import _arrays, _folder, _measurements, _table
from thzrs.io.images._given import Given
from thzrs.io.tables import read_matrix
from thzrs.io.traces import Reading, dotthz_images, traces_in
from thzrs.signals import TraceImage


def read_images(
    path: PathLike,
    *,
    time_unit: str | None = None,
    stage_unit: str | None = None,
    position_unit: str | None = None,
    time: ArrayLike | None = None,
    x: ArrayLike | None = None,
    y: ArrayLike | None = None,
    axes: str | None = None,
    variable: str | None = None,
    columns: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> list[TraceImage]:
    """Read every scan in a dotTHz, MATLAB or NumPy file, a table, or a folder of single traces.

    A scan of more than 64 MB stays in its file, and only the part that is indexed is read.
    The options settle what a file leaves open, and overrule what it says.

    Parameters
    ----------
    time, x, y
        The values along that axis (s, m and m), or one number for their step. For a list of traces,
        `x` and `y` may also give the position of each trace.
    axes
        The order of an array's axes, such as ``"xyt"``, ``"yxt"`` or, for a line scan, ``"xt"``. In
        a list of traces, the one of x and y that comes last changes fastest.
    position_unit
        The unit of the x and y that the file holds, such as ``"mm"``.
    variable
        The array to read, in a file that has several.
    time_unit, stage_unit, columns, decimal, sheet
        As in `read_measurements`. `columns` is for the files of a folder.

    Examples
    --------
    >>> import numpy as np
    >>> import thzrs as tz
    >>> from thzrs.units import mm, ps
    >>> np.save("scan.npy", np.ones((4, 3, 500)))
    >>> (image,) = tz.read_images("scan.npy", axes="xyt", time=0.05 * ps, x=0.2 * mm, y=0.2 * mm)
    >>> image.shape
    (4, 3, 500)
    """
    file = as_path(path)
    given = Given.of(time_unit, stage_unit, position_unit, time, x, y, axes, variable)
    try:
        if file.is_dir():
            return [_folder.image(file, given, columns=columns, decimal=decimal, sheet=sheet)]
        if (arrays := read_arrays(file)) is not None:
            return _arrays.images(arrays, file, given)
        if not hdf5.is_hdf5(file):
            return [_table.image(read_matrix(file, decimal=decimal, sheet=sheet), file, given)]
        images = list(map(given.overrule, dotthz_images(file, given.time_unit, given.axes)))
        return images or [
            _measurements.image(traces_in(file, Reading(given.time_unit)), file, given)
        ]
    except InputError as error:
        if str(file) in str(error):
            raise
        raise InputError(f"{file}: {error}") from None
