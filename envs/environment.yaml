# conda env create -f envs/environment.yaml, activate it, then: pip install --no-deps .
name: tailcast
channels: [conda-forge, nodefaults]
dependencies:
  - python=3.11
  - pip
  - pip:
      - arch==9.0.0
      - filelock==4.7.0
      - jinja2==3.1.6
      - joblib==1.6.0
      - jsonschema==4.26.0
      - llvmlite==0.50.0
      - matplotlib==3.11.2
      - numba==0.68.1
      - numpy==2.4.6
      - pandas==3.1.2
      - platformdirs==4.16.0
      - psutil==7.2.2
      - pyarrow==26.0.1
      - pygments==2.21.0
      - python-calamine==0.11.0
      - pyyaml==6.0.5
      - rdata==1.1.0
      - scipy==1.17.1
      - snakemake==9.27.2
      - snakemake-executor-plugin-slurm==2.8.0
      - statsmodels==0.15.0
      - tqdm==4.70.2
      - tzdata==2026.6
      - urllib3==2.8.1
