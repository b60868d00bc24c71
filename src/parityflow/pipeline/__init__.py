"""The workflow's machinery: launching Snakemake, each rule's function, and the stored files."""
