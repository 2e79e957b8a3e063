# conda env create -f environment.yml && conda activate knightlib
name: knightlib
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - defusedxml>=0.7
  - distributed>=2024.8
  - filelock>=3.16
  - highspy>=1.8
  - ipywidgets>=8.1
  - jinja2>=3.1
  - joblib>=1.5
  - jupyterlab>=4.2
  - lazy-loader>=0.4
  - matplotlib>=3.9
  - mypy>=2.3
  - nbformat>=5.10
  - networkx>=3.4
  - numba>=0.61,<0.69
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2.2
  - papermill>=2.6
  - platformdirs>=4
  - pooch>=1.8
  - pyarrow>=16
  - pytest>=8
  - pytest-xdist>=3.2
  - pyyaml>=6
  - ruff>=0.16
  - scipy>=1.13
  - tqdm>=4.66
  - xopen>=2.0
  - make
  - pip
  - pip:
      - chardet>=7.8
      - pulp>=3.3.1,<5
      - -e .
