# Snakemake reads this by itself when it runs the Snakefile above.
nolock: true             # parityflow takes a lock of its own, which the system frees after a kill
rerun-incomplete: true   # after a kill, carry on
force-use-threads: true  # jobs share worker processes, which load the libraries only once
scheduler: greedy
