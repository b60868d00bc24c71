"""The architecture page's method, added to a copy of the project as the page says."""

import re
import shutil
from pathlib import Path

import pytest
from support import command, pick, read_estimates

import parityflow

ROOT = Path(__file__).parents[2]


def test_it_runs_and_is_explained_on_all_women_and_on_an_ever_married_sample(tmp_path):
    for folder in ("src", "workflow"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "Snakefile", tmp_path)
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    methods = tmp_path / "src/parityflow/methods"
    module = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    (methods / "childless.py").write_text(module, encoding="utf-8")
    listed = (methods / "__init__.py").read_text(encoding="utf-8")
    listed = listed.replace("    mrbi,\n", "    mrbi, childless,\n")
    listed = listed.replace("    mrbi.MRBI,\n", "    mrbi.MRBI, childless.CHILDLESS,\n")
    (methods / "__init__.py").write_text(listed, encoding="utf-8")

    expected = {}
    for name in ("everyone", "wives"):
        women = parityflow.simulate(
            women=1500, states=1, ever_married=name == "wives", never_married=0.2
        )
        women.assign(v000="XX5").to_csv(tmp_path / f"{name}.csv", index=False)
        older = women[women["v012"] >= 42]
        stands_for = older["v005"] * (older.get("awfactt", 100) / 100)
        expected[name] = 1 - older["v005"][older["v201"] > 0].sum() / stands_for.sum()

    with_it = {"folder": tmp_path, "PYTHONPATH": str(tmp_path / "src")}
    settings = ["--set=methods=childless", "--set=childless_age=42", "--set=by=total"]
    command("run", "everyone.csv", "wives.csv", *settings, **with_it)
    for name, share in expected.items():
        row = pick(read_estimates(tmp_path / "results" / name), "childless", "childless")
        assert row["estimate"] == pytest.approx(share)
        assert 0 < row["se"] < 0.5
    assert f"= {expected['wives']:.7g}\n" in command("explain", "--survey=wives", **with_it).stdout
