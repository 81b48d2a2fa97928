# conda supplies Python and pip; the versions are those of requirements.txt.
name: motorlib
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
      - -e .
