import os
import subprocess
import sys

import numba
import pytest

from ordim.cli import compiling
from ordim.cli.main import main


def test_a_compilation_is_announced_once_and_a_compiled_call_is_not(capsys):
    first, second = numba.njit(lambda: 1), numba.njit(lambda: 2)
    for expected in (1, 0):
        with compiling.compiling(threads=1):
            assert first() + second() == 3
        assert capsys.readouterr().err.count(compiling.NOTICE) == expected


def test_a_helper_that_cannot_start_costs_no_fit(monkeypatch):
    @numba.njit
    def run_sweeps():
        return 1

    monkeypatch.setattr(sys, "executable", os.devnull)
    with compiling.compiling(threads=2):
        assert run_sweeps() == 1


@pytest.mark.slow
def test_a_first_fit_gives_what_a_later_one_does(tmp_path):
    main(["example", str(tmp_path / "answers.csv")])
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = [sys.executable, "-m", "ordim", "fit", "answers.csv", "--seed=1", "--threads=2"]
    first, later = (
        subprocess.run([*command, "--out", out], cwd=tmp_path, env=settings, capture_output=True)
        for out in "ab"
    )
    assert compiling.NOTICE.encode() in first.stderr and b"Compiling" not in later.stderr
    assert (tmp_path / "a/scores.csv").read_bytes() == (tmp_path / "b/scores.csv").read_bytes()
