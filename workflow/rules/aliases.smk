"""A rule for each target that is not a declared output, such as `nfhs3/2_tidy` or `report.html`.

Each rule is named after the word on the command line, and asks for the output that makes it.
"""

for word, (declared, path) in (aliased_targets() if not IS_IMPORTED else {}).items():

    rule:
        name:
            word
        localrule: True
        input:
            result(declared),
        params:
            path=path,
        run:
            if not params.path.exists():
                raise WorkflowError(f"The workflow does not make {params.path}.")
