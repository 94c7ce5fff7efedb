#!/usr/bin/env bash
# Runs a fit and the kernels' tests on aarch64, under QEMU: tests/on_arm.sh [FOLDER]
# It needs micromamba, Debian's qemu-user, and a Python with pip. FOLDER keeps the installation.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
folder=$(realpath -m "${1:-$(mktemp -d)}")

if [ ! -e "$folder/installed" ]; then
    # Neither installer runs the programs that it installs, so no binfmt handler is needed.
    micromamba create -y -q -p "$folder/env" -c conda-forge --platform linux-aarch64 --no-pyc \
        python=3.11 sysroot_linux-aarch64=2.28 libstdcxx
    python3 -m pip install --quiet --no-compile --target "$folder/packages" -c "$root/constraints.txt" \
        --python-version 3.11 --only-binary :all: --platform manylinux_2_28_aarch64 \
        --platform manylinux_2_27_aarch64 --platform manylinux2014_aarch64 \
        charset-normalizer jinja2 matplotlib numba pandas psutil scipy threadpoolctl tqdm \
        hypothesis pytest
    touch "$folder/installed"
fi

python() {
    PYTHONPATH="$root/src:$folder/packages" NUMBA_CACHE_DIR="$folder/cache" OMP_NUM_THREADS=1 \
        qemu-aarch64 -cpu neoverse-n1 -L "$folder/env/aarch64-conda-linux-gnu/sysroot" \
        -E LD_LIBRARY_PATH="$folder/env/lib" "$folder/env/bin/python3.11" "$@"
}

cd "$folder"
python -c 'import platform; assert platform.machine() == "aarch64"'
python -m ordim example
python -m ordim fit example.csv --out fit --seed 1 | tee found.txt
grep -q '^Dimensions: 3' found.txt
grep -q '^Converged: yes' found.txt

# The two files that are left out start other Pythons, which QEMU would not follow.
cd "$root"
python -m pytest -q -p no:cacheprovider -m "not slow" tests/kernels \
    --ignore tests/kernels/test_jit.py --ignore tests/kernels/test_processors.py
