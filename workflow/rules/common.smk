"""What all rules share. Paths are relative to the output folder."""

import sys

from parityflow.runner.entry import print_failures, print_summary

PYTHON = sys.executable
# A rule's first input is its task file: its own settings and a digest of the code it runs.
JOB = "{PYTHON:q} -m parityflow.runner.job {input[0]:q} {log:q}"


wildcard_constraints:
    survey="[^/]+",
    family="|".join(plan.families),


onsuccess:
    print_summary(plan)


onerror:
    print_failures(plan)
