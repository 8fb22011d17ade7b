# For `snakemake --software-deployment-method conda`. Untested: the environment that the
# project tests is requirements.txt.
channels:
  - conda-forge
dependencies:
  - python >=3.11
  - dask-core >=2025.1
  - jinja2 >=3.1
  - matplotlib-base >=3.9
  - netcdf4 >=1.7
  - numba >=0.62
  - numpy >=2.0
  - pydantic >=2.10
  - pyyaml >=6
  - scipy >=1.16
  - xarray >=2025.1
