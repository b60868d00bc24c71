"""Follows the pages that teach, as a reader would, on small SIMULATED surveys."""

import re
import shutil
import subprocess
from contextlib import chdir

import pytest
from pages import ROOT, blocks, commands
from support import command, pick, read_estimates
from typer.testing import CliRunner

from parityflow.cli import app

TUTORIAL, RECIPES = ROOT / "docs/tutorial.md", ROOT / "docs/recipes.md"
# With no differences between women, the true fertility that `simulate` prints is quick to work out.
SMALL = ["women=1500", "states=2", "clusters=24", "differentials=false", "cluster_variation=0"]
QUICK = ["--cores=1", "--set=figures.formats=[]"]  # the figures have tests of their own


def follow(page, folder):
    """Save each config, type each command, and look for the output that the page shows."""
    printed = ""
    for language, block in blocks(page):
        if language == "yaml":
            name = block.splitlines()[0].removeprefix("# ")
            (folder / name).write_text(block, encoding="utf-8")
        elif language == "sh":
            assert len(commands(block)) == len(block.splitlines()), f"cannot run all of {block}"
            for arguments in commands(block):
                printed = type_in(arguments, folder)
        elif language == "output":
            assert set(block.splitlines()) <= set(printed.splitlines()), printed
    return folder


def type_in(arguments, folder):
    if arguments[0] == "run":
        return command(*arguments, *QUICK, folder=folder).stdout
    if arguments[0] == "simulate":
        arguments = [*arguments, *(f"--set={setting}" for setting in SMALL)]
    with chdir(folder):  # in this process, which has pandas loaded
        done = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return follow(RECIPES, tmp_path_factory.mktemp("recipes"))


def test_the_ten_women_give_the_ratios_worked_by_hand(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    rows = read_estimates(follow(TUTORIAL, tmp_path) / "results_ten/ten_women")
    ratios = pick(rows, "cohort", "ppr", "age45")
    assert list(ratios["estimate"].dropna()) == pytest.approx([9 / 10, 8 / 9, 4 / 8, 2 / 4, 0])
    # Leaving out each mother of two in turn gives 3/7 or 4/7; the other two women change nothing.
    assert ratios["se"][2] == pytest.approx((9 / 10 * 8 / 14**2) ** 0.5)
    assert pick(rows, "cohort", "tfr", "age45")["estimate"] == pytest.approx(2.3)


def test_the_recipes_make_every_file_that_they_name(project):
    named = re.findall(r'[`"](results_[\w/.]+)', RECIPES.read_text(encoding="utf-8"))
    assert named
    assert [name for name in named if not (project / name).is_file()] == []


def test_the_r_recipes_find_the_estimates(project):
    if shutil.which("Rscript") is None:
        pytest.skip("R is not installed")
    script = "".join(block for language, block in blocks(RECIPES) if language == "r")
    (project / "recipes.R").write_text(script, encoding="utf-8")
    printed = subprocess.check_output(["Rscript", "recipes.R"], cwd=project, encoding="utf-8")

    rows = read_estimates(project / "results_compare/nfhs5")
    p2 = pick(rows, "period", "ppr", group="Uttar Pradesh")["estimate"][2]
    (listed,) = re.findall(r"Uttar Pradesh +(\S+)", printed)
    assert float(listed) == pytest.approx(p2, abs=1e-6)
    completed = pick(rows, "cohort", "ppr", "age45", "Uttar Pradesh")["estimate"][2]
    assert float(printed.split()[-1]) == pytest.approx(completed, abs=1e-6)


def test_the_python_page_runs(capsys):
    names = {}
    for _, block in blocks(ROOT / "docs/python.md"):
        exec(block, names)
    assert len(names["ratios"]) == 4 * 3  # four ratios, for urban, rural and all women
    urban = names["gaps"].query("group == 'urban' and case == 'all'")
    by_measure = urban.groupby("measure")["difference"].sum()
    assert by_measure["tfr_part"] == pytest.approx(by_measure["tfr"])
    assert "strata" in capsys.readouterr().out
