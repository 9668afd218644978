"""A finished run as a folder of tables and pictures, beside the exact answer if there is one."""

from thzrs.report._comparison import Comparison, compare
from thzrs.report._extraction import write_extraction, write_pulses
from thzrs.report._figures import blank_figure, write_figures
from thzrs.report._maps import maps_summary, setup_text, write_maps
from thzrs.report._pictures import write_pictures
from thzrs.report._scan import write_raster, write_scan
from thzrs.report._tables import write_tables
from thzrs.report._volumes import write_volumes

__all__ = [
    "Comparison",
    "blank_figure",
    "compare",
    "maps_summary",
    "setup_text",
    "write_extraction",
    "write_figures",
    "write_maps",
    "write_pictures",
    "write_pulses",
    "write_raster",
    "write_scan",
    "write_tables",
    "write_volumes",
]
