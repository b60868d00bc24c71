"""What a Snakemake user expects: files as targets, use as a module, and the usual flags."""

import re
import shutil
from pathlib import Path

import pytest
from support import pick, read_estimates
from warm_python import run_module

from parityflow.pipeline.runner.targets import aliases

CHECKOUT = Path(__file__).parents[2]
SNAKEFILE = CHECKOUT / "Snakefile"


def snakemake(*arguments, folder, snakefile=SNAKEFILE, succeeds=True):
    done = run_module("snakemake", ["-s", snakefile, "--cores=1", *arguments], folder)
    assert (done.returncode == 0) == succeeds, done.stderr
    return done.stdout + done.stderr


def rules_in(said):
    return set(re.findall(r"^(?:local)?rule (.+):", said, re.MULTILINE))


def test_a_file_is_a_target_and_so_is_its_folder(project):
    """The results are `parityflow run`'s, so this Snakemake has no records of them."""
    women = project / "results/a/2_tidy/women.parquet"
    before = women.read_bytes()
    women.unlink()
    said = snakemake("results/a/2_tidy/women.parquet", "a/3_select", folder=project)
    assert rules_in(said) == {"tidy", "select", "a/3_select"}
    assert women.read_bytes() == before


@pytest.mark.parametrize(
    ("word", "output"),
    [
        ("results/a/2_tidy/women.parquet", None),
        ("a/2_tidy/women.parquet", "a/2_tidy/women.parquet"),
        ("results/a/2_tidy/", "a/2_tidy/contents.json"),
        ("results/figures/a/tfr.png", "figures/contents.json"),
        ("a/notes.txt", None),
        ("--cores", None),
    ],
)
def test_other_names_for_a_result(tmp_path, word, output):
    declared = ["a/2_tidy/women.parquet", "a/2_tidy/contents.json", "figures/contents.json"]
    declared += ["a/contents.json", "a/manifest.json"]
    found = aliases([word], declared, "results/", tmp_path / "results")
    assert found.get(word, [None])[0] == output


def test_a_module_obeys_its_own_config_and_keeps_a_users_files(project):
    """Its jobs run in processes of their own, and Snakemake calls none of its handlers."""
    shutil.rmtree(project / "results/.snakemake")
    results = shutil.move(project / "results", project / "fertility/results")
    family = results / "a/5_estimates/birth_order"
    (family / "estimates.csv").write_text("mine")
    own = (project / "config/config.yaml").read_text("utf-8") + "p0: 0.5\n"
    (project / "own.yaml").write_text(own, "utf-8")
    (project / "Snakefile").write_text(
        f"""
import yaml

module parityflow:
    snakefile: {SNAKEFILE.as_posix()!r}
    config: yaml.safe_load(Path("own.yaml").read_bytes())
    prefix: "fertility"

use rule * from parityflow as pf_*
""",
        "utf-8",
    )
    target = (family / "estimates.csv").relative_to(project).as_posix()
    assert rules_in(snakemake(target, folder=project, snakefile="Snakefile")) == {"pf_estimate"}
    assert pick(read_estimates(family), "singh", "ppr", "age45")["estimate"][0] == 0.5
    assert [file.read_text() for file in results.glob("kept_files/**/*.csv")] == ["mine"]


def test_a_job_that_never_starts_loses_no_edit(project):
    """As when a cluster rejects it: Snakemake then deletes its outputs, and has no backup."""
    (project / "results/tables.xlsx").write_text("mine")
    (project / "Snakefile").write_text(
        f"""
if not workflow.is_main_process:
    raise SystemExit(1)

include: {SNAKEFILE.as_posix()!r}
""",
        "utf-8",
    )
    said = snakemake("summarise", folder=project, snakefile="Snakefile", succeeds=False)
    assert "did not start" in said
    assert [file.read_text() for file in project.glob("results/kept_files/*/*")] == ["mine"]


def test_a_name_that_snakemake_would_misquote_is_refused_before_any_job(project):
    shutil.copy(project / "data_raw/a.dta", project / "women's.dta")
    options = ["--workflow-profile=none", "--config", "run=women's.dta"]
    said = snakemake(*options, folder=project, succeeds=False)
    assert "has an apostrophe or a comma" in said and not rules_in(said)


def test_a_directory_without_a_config_is_refused(tmp_path):
    said = snakemake("--directory", tmp_path / "elsewhere", folder=CHECKOUT, succeeds=False)
    assert "There is no config/config.yaml" in said and "Traceback" not in said


@pytest.mark.parametrize("held_results", [True, False])
def test_a_directory_that_holds_results_itself_is_updated_in_place(project, held_results):
    """Earlier releases wrote them there, and a script would go on reading the old ones."""
    directory = project / ("results" if held_results else "new")
    options = ["--directory", directory, "--configfile", project / "config/config.yaml"]
    said = snakemake("summarise", "-n", *options, folder=project)
    assert ("Nothing to be done" in said) == held_results
    assert ("results/tables.xlsx" in said) != held_results


def test_without_a_config_the_workflows_own_is_used_and_named(tmp_path):
    said = snakemake("--dry-run", folder=tmp_path)
    assert f"{CHECKOUT / 'config/config.yaml'} is used instead" in said
    assert "simulate" in rules_in(said)


def test_the_report_of_a_directory_shows_its_tables_and_figures(project, tmp_path):
    (project / "results/figures/a/headline.svg").write_text("<svg/>")  # these runs draw none
    options = ["--report", tmp_path / "r.html", "--config", "figures={formats: [svg]}"]
    said = snakemake("--directory", project, *options, folder=tmp_path)
    added = set(re.findall(r"^Adding (.+) \(", said, re.MULTILINE))
    assert {"headline.svg", "headline.csv", "report.html", "tables.xlsx", "surveys.csv"} <= added


def test_no_attribute_of_snakemakes_is_set_and_no_private_one_is_read():
    runner = (CHECKOUT / "src/parityflow/pipeline/runner").glob("*.py")
    for file in [SNAKEFILE, *CHECKOUT.glob("workflow/rules/*.smk"), *runner]:
        pattern = r"\b(?:workflow|snakemake|rules)(?:\.\w+)*(?:\._\w+|\.\w+ = )|setattr\("
        assert re.findall(pattern, file.read_text("utf-8")) == [], file


def test_the_linter_finds_nothing(project):
    assert "good condition" in snakemake("--lint", folder=project)
