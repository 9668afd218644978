"""The picture of examples/bscan.py, whose runs take minutes. An argument names their store."""

import runpy
import sys
from pathlib import Path

from _save import save

example = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "bscan.py"))
save(example["picture"](*sys.argv[1:]), __file__, width=900)
