"""A simulated scan as an image, whose reference is the incident pulse and no echo."""

from numpy.typing import ArrayLike

from thzrs._native import __version__
from thzrs.signals import Trace, TraceImage

# The entry of the metadata that says what the reference is. Files keep it.
_KEY, _INCIDENT = "reference kind", "incident pulse"
_DESCRIPTION = "A simulation, and no measurement. Fields are in V/m."


def simulated_image(
    name: str, field: ArrayLike, axes: tuple[ArrayLike, ArrayLike], incident: Trace, mode: str
) -> TraceImage:
    metadata = {
        "description": _DESCRIPTION,
        "instrument": f"thzrs {__version__}",
        "mode": f"THz-TDS/{mode}",
        _KEY: _INCIDENT,
    }
    return TraceImage(name, incident.time, field, *axes, incident, metadata)


def holds_incident(image: TraceImage) -> bool:
    """Whether an image's reference is the pulse that was sent."""
    if _KEY in image.metadata:
        return bool(image.metadata[_KEY] == _INCIDENT)
    # Files from before that entry have only their description to tell.
    return str(image.metadata.get("description")).startswith(_DESCRIPTION.partition(".")[0])
