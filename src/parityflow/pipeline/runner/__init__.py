"""Running the workflow: what the Snakefile and the command line call.

A run passes through these modules in order:

1. `request` holds what the user asked for. `launch` starts Snakemake for `parityflow run`, and
   `entry` is what the Snakefile calls, however Snakemake was started.
2. `run` checks each `job` while Snakemake builds its graph. A job is due if its params, its `code`,
   its inputs or its outputs differ from the checksums in the `ledger`.
3. `workers` sends a due job to a `worker_process`, which writes into a temporary folder.
4. `results_folder` moves the new outputs into place, after `keep` has moved any file that a user
   added or edited to `kept_files/`.
"""
