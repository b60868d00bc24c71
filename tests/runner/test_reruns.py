"""What reruns after a change. Every rerun must give a clean run's bytes."""

import json
import os
import re
import shutil
import time
from pathlib import Path

import grimp
from support import command, files, pick, read_estimates, steps

from parityflow.config.model import Config
from parityflow.config.settings import Settings
from parityflow.config.sources import Source, _with_distinct_names, find_sources
from parityflow.pipeline.runner.code import folders_used

CHECKOUT = Path(__file__).parents[2]
EARLY = {"extract", "tidy", "select", "tabulate birth order", "export"}
RULES = "".join(file.read_text("ascii") for file in CHECKOUT.glob("workflow/rules/*.smk"))


def snapshot(folder):
    """Snakemake's own notes aside."""
    paths = (path for path in folder.rglob("*") if ".snakemake" not in path.parts)
    return {path: path.is_file() and (path.stat().st_mtime_ns, path.read_bytes()) for path in paths}


def test_a_moved_folder_needs_no_work_and_still_prints_the_table(project):
    done = command("run", "--cores=1", folder=project)
    assert steps(done) == set()
    assert "[" in done.stdout and "report.html" in done.stdout
    assert list(files(project / "data_raw", "*")) == [Path("a.dta")]


def test_a_setting_reruns_only_what_depends_on_it(project):
    done = command("run", "--cores=1", "--set=p0=0.5", folder=project)
    assert {"estimate birth order", "collect", "draw report"} <= steps(done)
    assert not steps(done) & EARLY
    rows = read_estimates(project / "results/a")
    assert pick(rows, "singh", "ppr", "age45")["estimate"][0] == 0.5
    assert not (project / "results/kept_files").exists()


def test_a_dry_run_sees_edited_code_and_files_and_changes_nothing(project, tmp_path):
    code = tmp_path / "code"
    for name in ("src", "workflow", "profiles"):
        shutil.copytree(CHECKOUT / name, code / name)
    shutil.copy(CHECKOUT / "Snakefile", code)
    with (code / "src/parityflow/variance/jackknife.py").open("a", encoding="utf-8") as file:
        file.write("# edited\n")
    (project / "results/a/microdata/women.csv").write_bytes(b"edited")
    before = snapshot(project)
    done = command("run", "--cores=1", "--", "-np", folder=project, PYTHONPATH=str(code / "src"))
    due = set(re.findall(r"^(?:local)?rule (\w+):", done.stdout + done.stderr, re.MULTILINE))
    assert {"export", "tabulate", "estimate"} <= due
    assert not due & {"extract", "tidy"}
    assert snapshot(project) == before


def test_a_replaced_input_is_noticed_though_its_size_and_date_are_the_same(first_run, tmp_path):
    project = tmp_path
    shutil.copytree(first_run / "data_raw", project / "data_raw")
    run = ("run", "--cores=1", "data_raw/a.dta", "--", "--until", "extract")
    raw, source = project / "data_raw/a.dta", project / "results/a/1_extract/source.json"
    os.utime(raw, (time.time() + 3600,) * 2)  # as from a computer in another time zone
    command(*run, folder=project)
    before, checksum = raw.stat(), json.loads(source.read_bytes())["checksum"]
    other = raw.with_suffix(".new")
    other.write_bytes(raw.read_bytes().replace(b"SIM000000000001", b"SIM00000000000A"))
    os.utime(other, ns=(before.st_atime_ns, before.st_mtime_ns))
    other.replace(raw)
    command(*run, folder=project)
    assert json.loads(source.read_bytes())["checksum"] != checksum


def test_each_rule_is_rerun_by_all_the_code_that_its_stage_imports():
    graph = grimp.build_graph("parityflow", exclude_type_checking_imports=True, cache_dir=None)
    stages = re.findall(r'run_stage\("(\w+)"', RULES)
    assert len(stages) > 15
    for stage in stages:
        folders, pending, seen = set(), [f"parityflow.pipeline.stages.{stage}"], set()
        while pending:
            for module in graph.find_modules_directly_imported_by(pending.pop()) - seen:
                seen.add(module)
                path = module.split(".")[1:]
                folder = "/".join(path[: 2 if path[:1] == ["pipeline"] else 1])
                if (CHECKOUT / "src/parityflow" / folder).is_dir():
                    folders.add(folder)
                if folder not in ("config", "pipeline/store"):  # these import every method
                    pending.append(module)
        assert folders <= folders_used(stage), stage
    assert "report" not in folders_used("estimate")


def test_each_rule_checks_and_runs_the_stage_of_its_own_name():
    for name, body in re.findall(r"(?s)\nrule (\w+):(.*?)(?=\nrule |$)", RULES):
        assert re.findall(r'(?:status|run_stage)\("(\w+)"', body) == [name, name]


def test_no_survey_can_take_the_name_of_an_output():
    names = {"logs", *re.findall(r'output_(?:file|folder)\(\s*"([^{/"]+)', RULES)}
    assert {"tables", "report.html", "logs", "papers"} <= names
    sources = _with_distinct_names([Source(name, Settings()) for name in names])
    assert names.isdisjoint(source.name for source in sources)


def test_boundary_files_are_found_beside_the_config_and_may_be_missing(tmp_path):
    (tmp_path / "states.zip").touch()
    config = Config(boundaries={"region": "states.zip", "zone": "absent.zip"})
    (source,) = find_sources(config, [tmp_path / "elsewhere", tmp_path])
    assert source.boundary_files == [tmp_path / "states.zip"] and not source.problem
    assert source.entry["boundaries"]["region"]["file"] == (tmp_path / "states.zip").as_posix()
    assert source.entry["boundaries"]["zone"]["file"] == "absent.zip"
