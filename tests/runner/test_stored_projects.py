"""A project that an earlier release stored, since moved, still opens, explains and reruns."""

import csv
import json
import tarfile
from pathlib import Path

import pandas as pd
import pytest
from support import command, pick, read_estimates

from parityflow.config.load import check, read_config
from parityflow.config.model import Config
from parityflow.explain import Question, answer
from parityflow.pipeline.store.listing import size_and_checksum


@pytest.fixture(scope="module", params=["c6eff33", "6e6936d"])
def release(request):
    return request.param


def unpacked(release, folder):
    with tarfile.open(Path(__file__).parent / release / "project.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder


@pytest.fixture(scope="module")
def stored(release, tmp_path_factory):
    return unpacked(release, tmp_path_factory.mktemp("stored"))


@pytest.fixture(scope="module")
def rerun(release, tmp_path_factory):
    """In place, from its resolved config, after its owner has edited a table and the workbook."""
    results = unpacked(release, tmp_path_factory.mktemp("moved project")) / "results"
    for name in ("tables.xlsx", "later/6_compare/headline.csv"):
        (results / name).write_bytes(b"edited")
    options = ["--config=config.resolved.yaml", "--out=.", "--set=figures.formats=[]"]
    done = command("run", "--cores=1", *options, folder=results)
    assert f"{results.parent / 'data_raw/later.dta'} is read instead" in done.stderr
    return results


def header(file):
    with file.open(encoding="utf-8", newline="") as opened:
        return next(csv.reader(opened))


def test_its_configs_open_whole(stored):
    names = ["config/as_shipped.yaml", "config/config.yaml", "results/config.resolved.yaml"]
    for name in [*names, "results/later/config.resolved.yaml"]:
        keys = read_config(stored / name)
        config = check(Config, keys)
        assert config.model_fields_set == set(keys)
        assert set(config.surveys) == set(keys["surveys"])


@pytest.mark.parametrize("survey", ["later", "births_by_order"])
def test_every_method_of_its_results_is_explained(stored, survey):
    rows = read_estimates(stored / "results" / survey).dropna(subset="estimate")
    rows = rows[rows["measure"].isin(["ppr", "tfr"])].drop_duplicates("method")
    assert len(rows) >= 3
    for row in rows.itertuples():
        parity = None if pd.isna(row.parity) else int(row.parity)
        question = Question(survey, row.by, row.group, row.method, row.case, row.measure, parity)
        assert f"{row.estimate:.6g}"[:4] in answer(stored / "results", question, None), row.method


def test_the_records_behind_its_estimates_can_be_saved(stored, tmp_path):
    question = Question("later", None, None, "cohort", "age45", "ppr", 1)
    answer(stored / "results", question, tmp_path / "women.csv")
    assert pd.read_csv(tmp_path / "women.csv")["age"].min() >= 45


def test_every_csv_file_and_column_is_still_written(stored, rerun):
    files = [file.relative_to(stored / "results") for file in stored.glob("results/**/*.csv")]
    assert len(files) > 100
    assert [name.as_posix() for name in files if not (rerun / name).is_file()] == []
    lost = {
        name.as_posix(): set(header(stored / "results" / name)) - set(header(rerun / name))
        for name in files
    }
    assert {name: columns for name, columns in lost.items() if columns} == {}


def test_a_rerun_gives_the_same_estimates(stored, rerun):
    old, new = (read_estimates(each / "later") for each in (stored / "results", rerun))
    for method, case in [("direct", "all"), ("singh", "age45"), ("period", "all")]:
        before, after = (pick(rows, method, "tfr", case) for rows in (old, new))
        assert after["estimate"] == pytest.approx(before["estimate"], rel=1e-9)
    # The P0 of a user's case has been corrected: it now comes from the case's own women.
    before, after = (pick(rows, "singh", "ppr", "educated")["estimate"] for rows in (old, new))
    assert list(after.loc[1:4]) == pytest.approx(list(before.loc[1:4]), rel=1e-9)
    assert json.loads((rerun / "later/manifest.json").read_bytes())["format_version"] == 3


def test_edited_files_and_those_with_no_checksum_are_kept(release, stored, rerun):
    (kept,) = (rerun / "kept_files").iterdir()
    names = {file.relative_to(kept).as_posix() for file in kept.rglob("*") if file.is_file()}
    unlisted = {"report.html", "summary.txt", "config.resolved.yaml"} | {
        f"{survey}/{name}"
        for survey in ("earlier", "later", "births_by_order")
        for name in ("survey.json", "manifest.json", "config.resolved.yaml")
    }
    if release != "c6eff33":  # later releases keep a checksum of every file
        unlisted = set()
    assert names == unlisted | {"tables.xlsx", "later/6_compare/headline.csv"}
    assert (kept / "tables.xlsx").read_bytes() == b"edited"
    assert all(
        size_and_checksum(kept / name) == size_and_checksum(stored / "results" / name)
        for name in unlisted
    )
