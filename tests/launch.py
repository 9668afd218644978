"""Starting real MPI jobs on this machine."""

import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

_HAS_MPI = shutil.which("mpiexec") and shutil.which("ompi_info")
_HAS_MPI = _HAS_MPI and importlib.util.find_spec("mpi4py")
# Where the tests have been told to expect MPI, its absence is a failure.
needs_mpi = pytest.mark.skipif(
    not (_HAS_MPI or os.environ.get("THZRS_TEST_MPI")), reason="needs Open MPI and mpi4py"
)


def mpiexec(ranks, *arguments, timeout=300):
    """Run Python with these arguments on so many ranks."""
    local_only = ["--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"]
    command = ["mpiexec", "-n", str(ranks), "--oversubscribe", "--bind-to", "none", *local_only]
    paths = [str(Path(__file__).parent), *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = {
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "PYTHONPATH": os.pathsep.join(paths),
    }
    return subprocess.run(
        [*command, "--timeout", str(timeout), sys.executable, *map(str, arguments)],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=False,
    )
