"""Which echo of flat layers deserves a close-up: the sample's, and not that of a window on it."""

import warnings

import numpy as np

from thzrs.base import Pair
from thzrs.errors import BandWarning
from thzrs.fdtd import PlaneWave
from thzrs.materials import Medium
from thzrs.report._figures import VISIBLE
from thzrs.signals import Trace
from thzrs.stack import Stack

# Each interface costs an exact solution, and a coating may have thousands.
_MAX_INTERFACES = 8


def deepest_echo(stack: Stack, wave: PlaneWave, incident: Trace) -> tuple[Medium, Pair]:
    """The medium behind the deepest interface whose echo can be seen, and times that hold it."""
    media, size = stack._media[1 : _MAX_INTERFACES + 1], np.abs(incident.field)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", BandWarning)  # that is for the simulation to say
        down_to = [
            Stack(stack.layers[:k], ambient=stack.ambient, backing=medium)
            .reflected(incident, angle=wave.angle, polarization=wave.polarization)
            .field
            for k, medium in enumerate(media)
        ]
    # An interface's echo is what it adds to the reflection of those above it.
    echoes = np.abs(np.diff(down_to, axis=0, prepend=0))
    deepest = np.flatnonzero(echoes.max(axis=1) >= VISIBLE * size.max()).max(initial=0)
    delay = incident.time[echoes[deepest].argmax()] - incident.time[size.argmax()] if deepest else 0
    start, end = incident.time[size >= VISIBLE * size.max()][[0, -1]] + delay
    length = max(end - start, incident._step)
    return media[deepest], (start - length / 2, end + length)
