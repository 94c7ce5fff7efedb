"""The vector code takes another path on each kind of processor. ARM's is the generic one."""

import os
import subprocess
import sys

import pytest

from ordim.kernels.jit import cpu_features

KINDS = {"generic": "", "haswell": "+avx2,+fma"}


@pytest.mark.parametrize("name", KINDS)
def test_the_blocks_are_right_on_a_lesser_processor(name, request):
    if name == "haswell" and "+avx512f" not in cpu_features():
        pytest.skip("this processor takes the path of AVX2 already, or cannot take it")
    settings = os.environ | {"NUMBA_CPU_NAME": name, "NUMBA_CPU_FEATURES": KINDS[name]}
    command = [sys.executable, "-m", "pytest", "-q", request.path.parent / "chain"]
    done = subprocess.run(command, env=settings, capture_output=True, text=True)
    assert "1 passed" in done.stdout, done.stdout
