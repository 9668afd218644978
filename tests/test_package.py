import re
import runpy
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_import_loads_no_heavy_library():
    code = "import sys, thzrs, thzrs.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "lmfit", "scipy", "h5py", "pandas", "yaml", "openpyxl"} & set(loaded)


def test_the_example_script_agrees_with_the_exact_answer(monkeypatch, tmp_path, capsys):
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    monkeypatch.setattr(sys, "argv", ["", str(tmp_path / "picture.png")])
    runpy.run_path(str(ROOT / "examples" / "reflect_pulse.py"))
    pyplot.close("all")
    errors = re.findall(r"within (\S+)", capsys.readouterr().out)
    assert len(errors) == 2
    assert max(map(float, errors)) < 1e-2
    assert (tmp_path / "picture.png").exists()
