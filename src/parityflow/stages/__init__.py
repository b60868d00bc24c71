"""One module for each rule of the workflow, each with a `run(task)`."""
