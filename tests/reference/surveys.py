"""The SIMULATED surveys that R analysed. Run this file to renew R's answers.

That needs Rscript with the packages survey and survival. The tests need only the CSV files here.
"""

import subprocess
import tempfile
from pathlib import Path

import parityflow

HERE = Path(__file__).parent
SURVEYS = {
    "all_women": {"round": "nfhs3", "women": 2500, "clusters": 60, "states": 3, "seed": 11},
    # So few clusters leave some strata with only one.
    "ever_married": {"round": "nfhs2", "women": 2000, "clusters": 20, "states": 4, "seed": 12},
}


def draw(name):
    return parityflow.simulate(**SURVEYS[name], twin_rate=0.03)


def as_r_reads_it(women):
    wanted = r"^(v(001|005|008|011|012|022|024|025|106|201|509|627|628)|b[34]_\d+|awfact[tu])$"
    return women.filter(regex=wanted).to_csv(index=False, lineterminator="\n").encode()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name in SURVEYS:
            Path(folder, f"{name}.csv").write_bytes(as_r_reads_it(draw(name)))
        subprocess.run(["Rscript", "answers.R", folder], cwd=HERE, check=True)
