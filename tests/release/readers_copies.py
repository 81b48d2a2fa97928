"""Every released notebook runs whole on today's library. `make released` runs this file."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

NOTEBOOKS = sorted(Path(__file__).parent.glob("*/notebooks/*.ipynb"))


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: f"{path.parts[-3]}-{path.stem}")
def test_a_readers_copy_of_a_notebook_runs(notebook, tmp_path):
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    lines = ["from IPython.display import display", *("".join(cell["source"]) for cell in cells)]
    script = tmp_path / "copy_of_notebook.py"
    script.write_text("\n".join(lines), encoding="utf-8")
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, timeout=900)
    assert done.returncode == 0, done.stderr.decode()
    assert any((tmp_path / "build" / "figures").glob("*.csv"))
    assert not any((tmp_path / "build").glob("*.csv"))  # all its runs and maxima are stored
