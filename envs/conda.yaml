# For `snakemake --software-deployment-method conda`. It holds the libraries; the workflow shows
# each job the package itself. The versions that the project tests are in requirements.txt.
channels:
  - conda-forge
dependencies:
  - python >=3.11
  - dask-core >=2025.9
  - jinja2 >=3.1.6
  - llvmlite >=0.46
  - matplotlib-base >=3.10
  - netcdf4 >=1.7.2
  - numba >=0.64,<0.69
  - numpy >=2.4.5
  - openpyxl >=3.1
  - pandas >=2.2.3
  - pydantic >=2.12
  - pyogrio >=0.10
  - pyyaml >=6.0.1
  - scipy >=1.16
  - shapely >=2.1
  - xarray >=2025.8
