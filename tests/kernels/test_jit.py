import os
import shutil
import subprocess
import sys
from pathlib import Path

from ordim.kernels import jit

CALLER = """from ordim.kernels.callee import value
from ordim.kernels.jit import kernel

@kernel
def outer():
    return value()
"""
CALLEE = "from ordim.kernels.jit import step\n\n@step\ndef value():\n    return {}\n"
RUN = "from ordim.kernels.caller import outer; print(outer(), len(outer.stats.cache_hits))"


def test_the_cache_is_used_until_a_callee_in_another_file_changes(tmp_path):
    folder = tmp_path / "ordim" / "kernels"
    folder.mkdir(parents=True)
    (folder.parent / "__init__.py").touch()
    shutil.copy(Path(jit.__file__), folder)
    (folder / "caller.py").write_text(CALLER)
    environment = {**os.environ, "PYTHONPATH": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}
    environment["NUMBA_CACHE_DIR"] = str(tmp_path / "cache")

    def run(value):
        (folder / "callee.py").write_text(CALLEE.format(value))
        return subprocess.check_output(
            [sys.executable, "-c", RUN], env=environment, text=True
        ).split()

    assert [run(1), run(1), run(2)] == [["1", "0"], ["1", "1"], ["2", "0"]]
