"""Two tables from the command: its warnings, its reruns, and the config that repeats it."""

import json

from layouts.imitations import estimated, two_tables
from support import command


def test_a_run_of_two_tables(wide, tmp_path):
    women, births = two_tables(wide)
    women = women.rename(columns={"v005": "wt"})
    women.assign(wt=(women["wt"] / 2e6).round()).to_csv(tmp_path / "women.csv.gz", index=False)
    births.to_csv(tmp_path / "births.csv", index=False)
    settings = {"births": "births.csv", "columns": {"v005": "wt"}, "by": ["wealth", "zone"]}
    settings |= {"methods": ["direct"], "figures": {"formats": []}}
    options = [f"--set={key}={json.dumps(value)}" for key, value in settings.items()]
    done = command("run", "women.csv.gz", *options, "--cores=1", folder=tmp_path)

    # Each remark starts a line, and its further lines are indented.
    lines = done.stdout.replace("\n  ", " ").splitlines()
    printed = {line.partition(": ")[2] for line in lines if line.startswith(("Note:", "Warning:"))}
    assert any("zero weight" in remark for remark in printed)
    assert printed == set(estimated(tmp_path / "women.csv.gz", **settings)[1])

    births[1:].to_csv(tmp_path / "births.csv", index=False)
    again = ["run", "--config=results/config.resolved.yaml", "--cores=1", "--"]
    command(*again, "--until", "extract", folder=tmp_path)
    source = json.loads((tmp_path / "results/women/1_extract/source.json").read_bytes())
    assert source["births"]["rows"] == len(births) - 1
