# From the project's folder:  conda env create -f environment.yml && conda activate endogamy && make
# The pins are in requirements.lock, which make also uses when there is no conda.
name: endogamy
channels:
  - conda-forge
dependencies:
  - python=3.11
  - make
  - pip
  - pip:
      - -r requirements.lock
      - -e .
