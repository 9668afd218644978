"""A round tumour's image at full size, and its contrast beside that in 2-D. Takes some minutes.

Its arguments, such as --store, go to examples/cscan.py.
"""

import runpy
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
from _save import save

with tempfile.TemporaryDirectory() as folder:
    sys.argv += ["--out", str(Path(folder, "cscan.png"))]
    runpy.run_path(str(Path(__file__).parents[2] / "examples" / "cscan.py"), run_name="__main__")
save(plt.gcf(), __file__)
