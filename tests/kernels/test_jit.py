import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from ordim.kernels import jit

CALLER = """from ordim.kernels.jit import kernel
from ordim.kernels.top.middle import passed_on

@kernel
def outer():
    return passed_on()
"""
MIDDLE = "from ordim.kernels.jit import step\n{}\n\n@step\ndef passed_on():\n    return {}()\n"
CALLEE = "from ordim.kernels.jit import step\n\n@step\ndef value():\n    return {}\n"
RUN = "from ordim.kernels.top.caller import outer; print(outer(), len(outer.stats.cache_hits))"


@pytest.fixture
def run(tmp_path):
    folder = tmp_path / "ordim" / "kernels"
    for package in (folder.parent, folder, folder / "top", folder / "deep"):
        package.mkdir()
        (package / "__init__.py").touch()
    for name in ("jit.py", "linking.py"):
        shutil.copy(Path(jit.__file__).with_name(name), folder)
    (folder / "top" / "caller.py").write_text(CALLER)
    environment = {**os.environ, "PYTHONPATH": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}
    environment["NUMBA_CACHE_DIR"] = str(tmp_path / "cache")

    def run(value, spelling=("from ordim.kernels.deep.callee import value", "value"), **more):
        (folder / "top" / "middle.py").write_text(MIDDLE.format(*spelling))
        (folder / "deep" / "callee.py").write_text(CALLEE.format(value))
        command = [sys.executable, "-c", RUN]
        return subprocess.check_output(command, env=environment | more, text=True).split()

    return run


def test_the_cache_is_used_until_a_callee_in_another_subfolder_changes(run):
    assert [run(1), run(1), run(2)] == [["1", "0"], ["1", "1"], ["2", "0"]]


@pytest.mark.parametrize(
    "spelling",
    [
        ("from ..deep.callee import (\n    value,\n)", "value"),
        ("from ordim.kernels.deep import callee", "callee.value"),
        ("import ordim.kernels.deep.callee as callee", "callee.value"),
    ],
)
def test_an_edit_is_seen_however_the_callee_is_imported(run, spelling):
    assert [run(1, spelling), run(2, spelling)] == [["1", "0"], ["2", "0"]]


def test_each_kind_of_processor_has_a_folder_of_its_own(run, tmp_path):
    run(1), run(1, NUMBA_CPU_NAME="generic")
    kinds = [folder.name.rpartition("-")[0] for folder in (tmp_path / "cache" / "ordim").iterdir()]
    assert len(kinds) == 2 and "generic" in kinds


def test_a_numba_without_an_option_is_named_as_the_cause(monkeypatch):
    monkeypatch.setattr("numba.core.cpu.CPUTargetOptions", type("Later", (), {"nogil": None}))
    with pytest.raises(ImportError, match=r"Numba .* has no option error_model.*pip install"):
        runpy.run_path(jit.__file__)
