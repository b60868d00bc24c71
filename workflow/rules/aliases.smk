"""Targets such as `nfhs3/2_tidy` or `report.html`, and any file in a stage's folder."""

for word, (made, meant) in (other_names() if not IS_IMPORTED else {}).items():

    rule:
        name:
            word
        localrule: True
        input:
            result(made),
        params:
            meant=meant,
        run:
            if not params.meant.exists():
                raise WorkflowError(f"The workflow does not make {params.meant}.")
