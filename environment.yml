# For conda and mamba: `conda env create`, then `pip install -e .` in the environment.
name: ordim
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
