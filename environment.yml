# conda env create -f environment.yml && conda activate ttpbench
name: ttpbench
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - -e .[dev]
