# For conda and micromamba. In the environment, `pip install -e .` in ordim's folder adds ordim.
name: ordim
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11,<3.14
  - charset-normalizer>=3.3
  - jinja2>=3.1
  - jsonschema>=4.20
  - llvmlite>=0.44
  - matplotlib-base>=3.8
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - psutil>=5.9
  - pygments>=2.15
  - pyyaml>=6.0
  - scipy>=1.13
  - seaborn-base>=0.13
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - xlrd>=2.0
  - pip
  - pip:
      - pyreadstat>=1.3.3
      - snakemake>=9.27,<10
