"""Make RELEASE/project.tar.xz: a project with SIMULATED surveys, and that release's results.

git worktree add ../c6eff33 c6eff33
python tests/runner/make_stored_project.py c6eff33 ../c6eff33
"""

import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

CONFIG = """\
run: [earlier, later, data_raw/births_by_order.csv]
by: [total, residence]
horizon: 60
trend_windows: 2
growth_rate: {default: 0.016}
cases: {recent_births: null, educated: {v106: {in: [2, 3]}}}
surveys:
  earlier:
    file: data_raw/earlier.dta
    methods: [direct, cohort]
    also_by: [region]
    microdata: csv
  later:
    file: data_raw/later.dta
    cox_parities: [1]
    schedule_orders: 3
  unused:
    simulate: {women: 500, seed: 3}
"""
SURVEYS = {"earlier": ["women=200", "round=nfhs3"], "later": ["women=1000", "round=nfhs4"]}
# Snakemake's records and log name the machine that made them, and one survey's figures are enough.
LEFT_OUT = re.compile(r"/\.snakemake$|snakemake\.log|request\.json|figures/(later|births_by)")


def anonymous(member):
    if not LEFT_OUT.search(member.name):
        return member.replace(uid=0, gid=0, uname="", gname="", deep=False)
    return None


def main(name_of_release, release):
    def parityflow(*arguments):
        environment = os.environ | {"PYTHONPATH": str(release / "src")}
        command = [sys.executable, "-m", "parityflow", *arguments]
        subprocess.run(command, cwd=project, env=environment, check=True)

    with tempfile.TemporaryDirectory() as folder:
        project = Path(folder)
        parityflow("init")
        (project / "config/config.yaml").rename(project / "config/as_shipped.yaml")
        (project / "config/config.yaml").write_text(CONFIG, encoding="utf-8")
        shutil.copy(release / "examples/births_by_order.csv", project / "data_raw")
        for name, settings in SURVEYS.items():
            chosen = [f"--set={each}" for each in (*settings, "states=2", "clusters=12")]
            parityflow("simulate", f"data_raw/{name}.dta", *chosen)
        parityflow("run", "--cores=1")
        stored = Path(__file__).parent / name_of_release / "project.tar.xz"
        stored.parent.mkdir(exist_ok=True)
        with tarfile.open(stored, "w:xz") as archive:
            archive.add(project, ".", filter=anonymous)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]).resolve())
