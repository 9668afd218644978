"""Arrays on an even grid, in VTK's XML format for image data.

The arrays follow the XML as raw bytes, each after its length. A collection lists several such
files, which ParaView plays as frames.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from thzrs.base import Reals, atomic

_TYPES = {"Float32": np.dtype("<f4"), "Int32": np.dtype("<i4")}


class Array(NamedTuple):
    """Values by z, y, x and perhaps component. They are worked out only as they are written."""

    name: str
    values: Callable[[], NDArray[Any]]
    components: int = 1
    type: str = "Float32"


def write_image(
    path: Path,
    nodes: Sequence[Reals],
    arrays: Sequence[Array],
    notes: Mapping[str, Sequence[str]],
) -> None:
    """Write `arrays` on the `nodes` along x, y and z, and `notes`, which are lists of text."""
    spacing = max(float(np.ptp(each[:2])) for each in nodes) or 1.0
    extent = " ".join(f"0 {each.size - 1}" for each in nodes)
    root = ElementTree.Element("VTKFile", type="ImageData", version="1.0")
    root.attrib |= {"byte_order": "LittleEndian", "header_type": "UInt64"}
    origin = _listed([float(each[0]) for each in nodes])
    image = _add(
        root, "ImageData", WholeExtent=extent, Origin=origin, Spacing=_listed([spacing] * 3)
    )
    field_data = _add(image, "FieldData")
    for name, texts in notes.items():
        note = _add(field_data, "Array", type="String", Name=name, NumberOfTuples=len(texts))
        # Text is listed as its bytes, with a zero after each piece.
        note.set("format", "ascii")
        note.text = _listed("".join(f"{text}\0" for text in texts).encode())

    points = _add(_add(image, "Piece", Extent=extent), "PointData")
    points.set("Scalars", next(array.name for array in arrays if array.components == 1))
    count, offset = math.prod(each.size for each in nodes), 0
    for name, _, components, kind in arrays:
        array = _add(points, "DataArray", type=kind, Name=name, NumberOfComponents=components)
        array.attrib |= {"format": "appended", "offset": str(offset)}
        offset += 8 + count * components * _TYPES[kind].itemsize
    _add(root, "AppendedData", encoding="raw").text = "_"
    ElementTree.indent(root)
    head, start, tail = ElementTree.tostring(root, "utf-8").rpartition(b">_")

    with atomic.replacing(path) as draft, draft.open("wb") as file:
        file.write(head + start)
        for each in arrays:
            block = np.ascontiguousarray(each.values(), _TYPES[each.type])
            file.write(block.nbytes.to_bytes(8, "little"))
            file.write(block.data)
        file.write(b"\n" + tail + b"\n")


def write_collection(path: Path, frames: Mapping[float, str]) -> None:
    """List the file of each frame, by its path from this one."""
    root = ElementTree.Element("VTKFile", type="Collection", version="1.0")
    collection = _add(root, "Collection")
    for value, file in frames.items():
        _add(collection, "DataSet", timestep=f"{value:.12g}", part=0, file=file)
    ElementTree.indent(root)
    with atomic.replacing(path) as draft:
        draft.write_bytes(ElementTree.tostring(root, "utf-8") + b"\n")


def _add(parent: ElementTree.Element, tag: str, **attributes: object) -> ElementTree.Element:
    return ElementTree.SubElement(parent, tag, {k: str(v) for k, v in attributes.items()})


def _listed(numbers: Sequence[float]) -> str:
    return " ".join(map(repr, numbers))
