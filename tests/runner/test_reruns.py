"""Changes, kills, a full disk and a second run. Every rerun must give a clean run's bytes."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from support import COMMAND, command, files, pick, read_estimates, steps

from parityflow.simulation.settings import Simulation
from parityflow.simulation.write import write_survey

RUN = ("run", "data_raw/a.dta", "--set=methods=direct,singh", "--set=by=total")
AFTER_ESTIMATES = {"collect", "compare", "summarise", "draw report", "draw figures"}
AFTER_ESTIMATES |= {"write manifest", "write config"}


def with_survey(folder, seed=1):
    write_survey(Simulation(women=2000, states=1, seed=seed), folder / "data_raw/a.dta")
    return folder


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = with_survey(tmp_path_factory.mktemp("project"))
    command(*RUN, folder=folder)
    return folder


@pytest.fixture(scope="module")
def clean(project):
    return files(project / "results")


def started(folder, *steps):
    """A run, as soon as it has done one of these steps and so begun the next."""
    process = psutil.Popen([*COMMAND, *RUN], cwd=folder, stderr=subprocess.PIPE, encoding="utf-8")
    assert any(step in line for line in process.stderr for step in steps), "the run ended first"
    return process


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_nothing_changed_runs_nothing_and_still_prints_the_table(project, clean):
    done = command(*RUN, folder=project)
    assert steps(done) == set()
    assert "TFR (observed)" in done.stdout and "report.html" in done.stdout
    assert list(files(project / "data_raw", "*")) == [Path("a.dta")]


def test_a_setting_reruns_only_what_depends_on_it(project, clean):
    done = command(*RUN, "--set=p0=0.5", folder=project)
    assert steps(done) == {"estimate birth order", *AFTER_ESTIMATES}
    assert (
        pick(read_estimates(project / "results/a"), "singh", "ppr", "age45")["estimate"][0] == 0.5
    )


def test_an_edited_or_deleted_audit_file_is_made_again(project, clean):
    path = project / "results/a/4_totals/birth_order/direct.csv"
    path.write_bytes(path.read_bytes().replace(b"1", b"2"))
    shutil.rmtree(project / "results/a/3_select")
    assert "extract" not in steps(command(*RUN, folder=project))
    shutil.rmtree(project / "results/kept_files")
    assert files(project / "results") == clean


def test_a_replaced_input_is_noticed_though_its_size_and_date_are_the_same(project, clean):
    raw, source = project / "data_raw/a.dta", project / "results/a/1_extract/source.json"
    before, checksum = raw.stat(), json.loads(source.read_bytes())["checksum"]
    raw.write_bytes(raw.read_bytes().replace(b"SIM000000000001", b"SIM00000000000A"))
    os.utime(raw, ns=(before.st_atime_ns, before.st_mtime_ns))
    command(*RUN, "--", "--until", "extract", folder=project)
    assert json.loads(source.read_bytes())["checksum"] != checksum


def test_killed_at_each_stage_and_run_twice_at_once(tmp_path, clean):
    with_survey(tmp_path)
    rules = ["extract", "select", "estimate"]
    last = ["collect"]
    for number in range(len(rules)):
        process = started(tmp_path, *rules[number:], *last)
        children = process.children(recursive=True)
        # Every other time only the command dies, and its jobs must follow by themselves.
        for victim in [process, *children * (number % 2)]:
            with suppress(psutil.NoSuchProcess):
                victim.kill()
        process.wait()
        deadline = time.monotonic() + 20
        while any(map(is_alive, children)):
            assert time.monotonic() < deadline, "a job outlived its command"
            time.sleep(0.05)
        for name, content in files(tmp_path / "results").items():
            assert ".partial" in str(name) or content == clean[name]

    first = started(tmp_path, "done")
    first.suspend()
    second = command(*RUN, folder=tmp_path, succeeds=False)
    first.resume()
    assert "Wait for it to finish" in second.stderr
    assert first.wait() == 0
    assert files(tmp_path / "results") == clean


def test_jobs_do_their_own_work_if_a_worker_dies(tmp_path, clean):
    process = started(with_survey(tmp_path), "tidy")
    next(
        each
        for each in process.children(recursive=True)
        if "spawn_main" in " ".join(each.cmdline())
    ).kill()
    assert process.wait() == 0
    assert files(tmp_path / "results") == clean


def test_a_full_disk(tmp_path, clean):
    disk = with_survey(tmp_path) / "results"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=400k", "tmpfs", disk]
    if sys.platform != "linux" or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("making a small disk needs the right to mount one")
    try:
        done = command(*RUN, folder=tmp_path, succeeds=False)
        assert "The disk is full" in done.stderr.splitlines()[-1]
        assert not (disk / "a/estimates.csv").exists()
        subprocess.run(["mount", "-o", "remount,size=100m", disk], check=True)
        command(*RUN, folder=tmp_path)
        assert files(disk) == clean
    finally:
        subprocess.run(["umount", "--lazy", disk], check=True)


def test_one_bad_file_is_reported_and_loses_no_other(tmp_path, clean):
    (with_survey(tmp_path) / "data_raw/empty.dta").touch()
    done = command("run", "data_raw", *RUN[2:], folder=tmp_path, succeeds=False)
    assert done.stderr.splitlines()[-1].startswith("empty: empty.dta is empty")
    assert (tmp_path / "results/a/estimates.csv").read_bytes() == clean[Path("a/estimates.csv")]
    assert "could not be run: empty" in (tmp_path / "results/report.html").read_text("utf-8")
    assert not (tmp_path / "results/empty/estimates.csv").exists()


def test_the_output_never_replaces_the_users_files(tmp_path):
    (with_survey(tmp_path) / "figures").mkdir()
    for out, said in {"data_raw/out": "never written to", ".": "would replace"}.items():
        assert said in command(*RUN, "--out", out, folder=tmp_path, succeeds=False).stderr
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["a.dta", "data_raw", "figures"]
