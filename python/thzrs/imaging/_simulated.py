"""A simulated scan as an image, whose reference is the incident pulse and no echo."""

from numpy.typing import ArrayLike

from thzrs._native import __version__
from thzrs.errors import InputError
from thzrs.signals import Trace, TraceImage

# The entry of the metadata that says what the reference is. Files keep it.
_KEY, _INCIDENT = "reference kind", "incident pulse"
_MODES = {"reflection": "THz-TDS/Reflection", "transmission": "THz-TDS/Transmission"}
_DESCRIPTION = "A simulation, and no measurement. Fields are in V/m."


def simulated_image(
    name: str, field: ArrayLike, axes: tuple[ArrayLike, ArrayLike], incident: Trace, mode: str
) -> TraceImage:
    metadata = {
        "description": _DESCRIPTION,
        "instrument": f"thzrs {__version__}",
        "mode": _MODES[mode],
        _KEY: _INCIDENT,
    }
    return TraceImage(name, incident.time, field, *axes, incident, metadata)


def holds_incident(image: TraceImage) -> bool:
    """Whether an image's reference is the pulse that was sent."""
    if _KEY in image.metadata:
        return bool(image.metadata[_KEY] == _INCIDENT)
    # Files from before that entry have only their description to tell.
    return str(image.metadata.get("description")).startswith(_DESCRIPTION.partition(".")[0])


def check_mode(image: TraceImage, mode: str) -> None:
    """Refuse to read a simulated scan in a mode in which it was not recorded."""
    recorded = image.metadata.get("mode")
    own = next((name for name, entry in _MODES.items() if entry == recorded), mode)
    if holds_incident(image) and (own == "transmission") != (mode == "transmission"):
        raise InputError(
            f"The scan was simulated in {own}, and cannot be read in {mode}. Fit it with "
            f'invert(..., mode="{own}"), or simulate it with Receiver(mode="{mode}").'
        )
