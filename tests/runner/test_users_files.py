"""A user's file is never lost."""

import os
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest
from support import command, files, steps
from warm_python import run_module

from parityflow import files as writing
from parityflow.config.moved import HEADING, read_run_config
from parityflow.errors import ParityflowError
from parityflow.pipeline.runner import keep
from parityflow.pipeline.runner.ledger import Ledger, checksums
from parityflow.pipeline.store.folder import new_folder

SNAKEFILE = Path(__file__).parents[2] / "Snakefile"


def put(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(f"my {name}", encoding="utf-8")


def kept_in(results):
    (kept,) = (results / "kept_files").iterdir()
    return {name.as_posix(): content for name, content in files(kept, "*.*").items()}


def link(path, target):
    try:
        path.symlink_to(target)
    except OSError:
        pytest.skip("links need a privilege on Windows")


def test_what_was_added_or_edited_is_kept_and_the_rest_is_left_alone(project):
    results = project / "results"
    in_the_way = [
        *("figures/mine.png", "figures/a/mine.png", "tables/surveys.xlsx", "tables.xlsx"),
        *("a/6_compare/notes/why.txt", "a/4_totals/birth_order/direct.csv", "a/estimates.csv"),
        *("a/microdata/women.do", "a/microdata/women.csv", "a/manifest.json"),
    ]
    beside = ["a/estimates.xlsx", "report.docx", "papers/mine.pdf", "logs/stata.log"]
    beside += ["a/1_extract/notes.txt", "a/4_totals/notes.txt", "a/.draft.partial"]
    beside += [".thesis.2024.partial", "a/.thesis.2024.partial", "a/.0123abcd.partial"]
    put(results, *in_the_way, *beside)
    shutil.copytree(results / "tables", results / "a/my tables")
    shutil.copytree(results / "a", results / "an earlier survey")
    copies = files(results / "a/my tables"), files(results / "an earlier survey")

    done = command("run", "--cores=1", "--set=microdata=parquet", folder=project)
    assert kept_in(results) == {name: f"my {name}".encode() for name in in_the_way}
    assert all((results / name).read_text("utf-8") == f"my {name}" for name in beside)
    assert copies == (files(results / "a/my tables"), files(results / "an earlier survey"))
    assert not (results / "a/microdata").exists()
    assert "extract" not in steps(done)
    assert "kept   tables.xlsx" in done.stderr and str(results / "kept_files") in done.stderr


def test_bare_snakemake_keeps_files_too_and_remakes_what_was_deleted(project, clean):
    results = project / "results"
    put(results, "tables.xlsx", "a/5_estimates/birth_order/mine.csv")
    (results / "summary.txt").unlink()
    shutil.rmtree(results / "a/3_select")
    done = run_module("snakemake", ["--snakefile", SNAKEFILE, "--cores=1"], project)
    assert done.returncode == 0, done.stderr
    assert "report.html" in done.stdout and "kept_files" in done.stderr
    assert set(kept_in(results)) == {"tables.xlsx", "a/5_estimates/birth_order/mine.csv"}
    shutil.rmtree(results / "kept_files")
    assert files(results) == clean


def test_a_failed_job_loses_no_edit_and_is_not_taken_for_done(project):
    """Snakemake puts a failed job's old files back, and records the new params beside them."""
    put(project / "results", "a/3_select/groups.csv", "a/3_select/mine.do")
    bad = ("run", "--cores=1", "--set=cases={odd: {residence: moon}}")
    for _ in range(2):
        assert "failed a: select" in command(*bad, folder=project, succeeds=False).stderr
    found = set(files(project / "results", "*.*[ov]").values())
    assert {b"my a/3_select/groups.csv", b"my a/3_select/mine.do"} <= found


def test_only_our_own_temporary_folders_are_removed(tmp_path):
    put(tmp_path, "a/.thesis.2024.partial", "a/.0123abcd.partial/draft.doc")
    ledger = Ledger(tmp_path)
    killed = ledger.temporary_folder_for(Path("a/2_tidy"))
    put(ours := killed.__enter__(), "women.parquet")
    Ledger(tmp_path).remove_leftovers()
    assert not ours.exists() and len(list((tmp_path / "a").iterdir())) == 2


def test_an_output_folder_that_cannot_be_written_is_explained(tmp_path):
    put(tmp_path, "notes.txt")
    said = command("run", "--cores=1", "--out=notes.txt/out", folder=tmp_path, succeeds=False)
    assert "cannot be written to" in said.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="other systems forbid these names")
def test_awkward_file_names_give_a_result_or_a_clear_error(first_run, tmp_path):
    for name in ("survey <copy>.dta", os.fsdecode(b"caf\xe9.dta")):
        shutil.copy(first_run / "data_raw/a.dta", tmp_path / name)
    run = ("run", "*.dta", "--cores=1", "--", "--until", "extract")
    assert "Rename the file" in command(*run, folder=tmp_path, succeeds=False).stderr
    assert (tmp_path / "results/survey _copy_/1_extract/recode.parquet").is_file()


def test_a_refusal_names_the_folder_and_leaves_no_trace(tmp_path):
    put(tmp_path, "papers/mine.pdf")
    assert "'papers'" in command("papers", "--out=.", folder=tmp_path, succeeds=False).stderr
    said = command("run", "--cores=1", "--out=data_raw/out", folder=tmp_path, succeeds=False).stderr
    assert "never written to" in said
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["mine.pdf", "papers"]


def test_an_input_among_the_outputs_is_refused(project):
    raw = shutil.copy(project / "data_raw/a.dta", project / "results/a/microdata")
    assert (
        "lies among the outputs"
        in command("run", "--cores=1", raw, folder=project, succeeds=False).stderr
    )
    assert Path(raw).is_file()


@pytest.fixture
def keeper(tmp_path, monkeypatch):
    """In an output folder where we wrote `tables`."""
    (tmp_path / "out").mkdir()
    monkeypatch.chdir(tmp_path / "out")
    with new_folder(Path("tables")) as folder:
        folder.csv("surveys", pd.DataFrame({"tfr": [2.5]}))
    ledger = Ledger(tmp_path / "out")
    ledger.record(Path("tables"), checksums(Path("tables"), Path("tables")))
    return keep.Keeper(ledger, print)


@pytest.mark.parametrize("theirs", ["a/notes.txt", "study/plan.doc", "logs/x.log", "report.html"])
def test_a_name_that_was_never_ours_is_refused(keeper, theirs):
    outputs = [Path(name) for name in ("tables", "a/2_tidy", "study", "logs/a.log", "report.html")]
    keep.refuse_to_replace_users_files(Ledger(Path.cwd()), outputs)
    put(Path(), theirs)
    with pytest.raises(ParityflowError, match=f"'{Path(theirs).parts[0]}'"):
        keep.refuse_to_replace_users_files(Ledger(Path.cwd()), outputs)


def test_an_edit_that_keeps_the_size_and_date_is_kept(keeper):
    file = Path("tables/surveys.csv")
    before = file.stat()
    file.write_bytes(file.read_bytes().replace(b"2.5", b"3.5"))
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    keeper.clear(Path("tables"))
    assert b"3.5" in (keeper.folder / file).read_bytes() and not Path("tables").exists()


def test_an_empty_folder_is_not_taken_for_a_users_file(keeper):
    """A survey with no figure to draw leaves one."""
    Path("tables/a").mkdir()
    keeper.clear(Path("tables"))
    assert keeper.kept == [] and not Path("tables").exists()


@pytest.mark.parametrize(("seconds_later", "is_read"), [(1, False), (60, True)])
def test_a_large_file_is_not_read_again_for_snakemakes_touch(tmp_path, seconds_later, is_read):
    file, ledger = tmp_path / "totals.parquet", Ledger(tmp_path)
    file.write_bytes(bytes(6_000_000))
    ledger.record(Path(file.name), {file.name: {"bytes": 6_000_000, "sha256": "wrong if read"}})
    os.utime(file, (file.stat().st_mtime + seconds_later,) * 2)
    assert ledger.is_intact(Path(file.name)) != is_read
    assert not ledger.is_unchanged(Path(file.name), ledger.written(Path(file.name)))


def test_a_kept_file_never_replaces_another_and_is_kept_once(keeper):
    for version in (b"first", b"second", b"first"):
        Path("report.html").write_bytes(version)
        keeper.clear(Path("report.html"))
    assert sorted(files(Path("kept_files"), "*.html").values()) == [b"first", b"second"]


def test_a_file_where_a_folder_is_needed_is_kept(keeper):
    put(Path(), "a/4_totals")
    keeper.make_room(Path("a/4_totals/period"))
    assert (keeper.folder / "a/4_totals").read_text("utf-8") == "my a/4_totals"


def test_links_are_kept_and_never_followed(keeper, tmp_path):
    shutil.copytree("tables", tmp_path / "elsewhere")
    link(Path("tables/shortcut"), tmp_path / "elsewhere")
    link(Path("tables/broken"), tmp_path / "nowhere")
    link(Path("figures"), tmp_path / "elsewhere")
    for output in ("tables", "figures"):
        keeper.clear(Path(output))
    links = ["figures", "tables/broken", "tables/shortcut"]
    assert all((keeper.folder / name).is_symlink() for name in links)
    assert (tmp_path / "elsewhere/surveys.csv").is_file()


@pytest.mark.parametrize("refusals", [2, 100])
def test_a_held_file_is_retried_and_then_explained(keeper, monkeypatch, refusals):
    attempts, replace = [], Path.replace

    def as_on_windows(old, new):
        attempts.append(old)
        if len(attempts) <= refusals:
            raise PermissionError(13, "used by another process")
        return replace(old, new)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr(writing.time, "sleep", lambda seconds: None)
    if refusals == 2:
        keeper.clear(Path("tables"))
        assert not Path("tables").exists()
    else:
        with pytest.raises(ParityflowError, match=r"tables cannot be replaced\. Close it in Excel"):
            keeper.clear(Path("tables"))
        assert Ledger(Path.cwd()).is_intact(Path("tables"))


def test_a_moved_project_finds_its_files_and_never_takes_two_for_one(tmp_path):
    put(tmp_path, "data_raw/a.dta", "a.dta", "women.dta")
    old = {"a": "D:/old/data_raw/a.dta", "b": "/old/2015/women.dta", "c": "/old/2020/women.dta"}
    text = "surveys:\n" + "".join(f"  {name}: {{file: '{file}'}}\n" for name, file in old.items())
    config = tmp_path / "results/config.resolved.yaml"
    for heading, found in [(HEADING, {"a": (tmp_path / "data_raw/a.dta").as_posix()}), ("", {})]:
        writing.write_text(config, f"{heading}\n{text}")
        surveys = read_run_config(config)["surveys"]
        assert {name: each["file"] for name, each in surveys.items()} == old | found


def test_a_moved_project_finds_its_births_and_its_style(tmp_path):
    put(tmp_path, "data_raw/bh.sav", "mine.mplstyle")
    own = "{births: /old/data_raw/bh.sav, figures: {style: /old/mine.mplstyle}}"
    config = tmp_path / "results/config.resolved.yaml"
    writing.write_text(config, f"{HEADING}\nsurveys:\n  a: {own}\n  b: {{births: bh.sav}}")
    surveys = read_run_config(config)["surveys"]
    assert Path(surveys["a"]["births"]) == tmp_path / "data_raw/bh.sav"
    assert Path(surveys["a"]["figures"]["style"]) == tmp_path / "mine.mplstyle"
    assert surveys["b"]["births"] == "bh.sav", "a member of the zip stays as typed"
