"""Pictures of spectra, traces, scenes, fields and scans.

Each function draws into the matplotlib axes `ax`, or else into a new figure, and most return the
axes. In a script, show the picture with ``matplotlib.pyplot.show()``, or keep it with
``matplotlib.pyplot.savefig("name.png")``. Arguments are in SI units, and axes in THz, ps and mm.
None of the functions changes matplotlib's settings or backend.
"""

from thzrs.plot._animation import animation
from thzrs.plot._bscan import bscan
from thzrs.plot._explore import explore
from thzrs.plot._field_map import field_map
from thzrs.plot._fit import fit
from thzrs.plot._image import image
from thzrs.plot._maps import heatmap
from thzrs.plot._overview import maps, roc
from thzrs.plot._scene import scene
from thzrs.plot._snapshots import snapshots
from thzrs.plot._spectra import spectrum
from thzrs.plot._traces import traces

# isort: split
# For the rest of the package. These are not public, so they stay out of `__all__`.
from thzrs.plot._fit import fit_figure_size as fit_figure_size
from thzrs.plot._fit import fit_panels as fit_panels
from thzrs.plot._overview import main_maps as main_maps
from thzrs.plot._overview import map_figure_size as map_figure_size
from thzrs.plot._overview import map_panels as map_panels
from thzrs.plot._slices import Slice as Slice
from thzrs.plot._slices import busiest as busiest
from thzrs.plot._slices import is_volume as is_volume
from thzrs.plot._snapshots import snapshot_figure_size as snapshot_figure_size
from thzrs.plot._snapshots import snapshot_panel_count as snapshot_panel_count
from thzrs.plot._snapshots import snapshot_panels as snapshot_panels
from thzrs.plot._style import COLORS as COLORS
from thzrs.plot._style import field_label as field_label
from thzrs.plot._style import literal as literal
from thzrs.plot._style import next_line as next_line

__all__ = [
    "animation",
    "bscan",
    "explore",
    "field_map",
    "fit",
    "heatmap",
    "image",
    "maps",
    "roc",
    "scene",
    "snapshots",
    "spectrum",
    "traces",
]
