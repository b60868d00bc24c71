"""The jobs that the workflow runs, and the files between them."""
