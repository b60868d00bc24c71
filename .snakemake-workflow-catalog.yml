# How the Snakemake workflow catalog presents this workflow.
usage:
  mandatory-flags:
    desc: >-
      None. The rules call the Python package in this repository, so install it first with
      `pip install -c constraints.txt .`, which installs Snakemake too.
    flags: ""
  software-stack-deployment:
    conda: false
    singularity: false
    singularity+conda: false
  report: true
