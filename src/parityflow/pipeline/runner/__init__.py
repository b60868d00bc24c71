"""Running the workflow: what the Snakefile and the command line call, and the worker processes."""
