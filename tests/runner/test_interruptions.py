"""Kills, a full disk, a second run and a bad file. The next run must give a clean run's bytes."""

import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from support import COMMAND, command, files


@pytest.fixture
def fresh(project):
    shutil.rmtree(project / "results")
    return project


def started(folder, *options, after="done"):
    """A run, as soon as it has done this step and so begun the next."""
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    process = psutil.Popen([*COMMAND, "run", "--cores=1", *options], cwd=folder, **pipes)
    assert any(after in line for line in process.stderr), f"the run ended before {after}"
    return process


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def wait_for(children):
    deadline = time.monotonic() + 20
    while any(map(is_alive, children)):
        assert time.monotonic() < deadline, "a job outlived its command"
        time.sleep(0.05)


def test_killed_twice_and_then_run_twice_at_once(fresh, clean):
    # First only the command dies, and its workers must follow by themselves.
    for step, workers_too in [("extract", False), ("estimate", True)]:
        process = started(fresh, after=step)
        children = process.children(recursive=True)
        for victim in [process, *children] if workers_too else [process]:
            with suppress(psutil.NoSuchProcess):
                victim.kill()
        wait_for([process, *children])
        for name, content in files(fresh / "results").items():
            assert ".partial" in str(name) or content == clean[name]

    first = started(fresh)
    paused = [first, *first.children(recursive=True)]
    for each in paused:
        each.suspend()
    try:
        second = command("run", "--cores=1", folder=fresh, succeeds=False)
    finally:
        for each in paused:
            each.resume()
    assert "Wait for it to finish" in second.stderr
    assert first.wait() == 0
    assert files(fresh / "results") == clean
    assert not list(fresh.rglob("*.partial")) and not (fresh / "results/kept_files").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process there")
def test_ctrl_c_ends_the_run_and_its_jobs_quietly(fresh):
    process = started(fresh)
    children = process.children(recursive=True)
    process.send_signal(signal.SIGINT)
    said = process.stderr.read()
    assert process.wait() != 0
    wait_for(children)
    assert "Traceback" not in said and "Error" not in said
    assert not (fresh / "results/report.html").exists()


def test_a_bad_file_and_dead_workers_lose_no_other_survey(fresh, clean):
    (fresh / "data_raw/empty.dta").touch()
    process = started(
        fresh, "data_raw", "--cores=2", "--config=config/config.yaml", after="a: tidy"
    )
    for each in process.children(recursive=True):
        if not each.children():  # on Windows the command is itself a child
            each.kill()
    assert process.stderr.read().splitlines()[-1].startswith("empty: empty.dta is empty")
    assert process.wait() == 1
    results = fresh / "results"
    assert (results / "a/estimates.csv").read_bytes() == clean[Path("a/estimates.csv")]
    assert "could not be run: empty" in (results / "report.html").read_text("utf-8")
    assert not (results / "empty/estimates.csv").exists()


def test_a_full_disk(fresh, clean):
    disk = fresh / "results"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=300k", "tmpfs", disk]
    if sys.platform != "linux" or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("making a small disk needs the right to mount one")
    try:
        done = command("run", "--cores=1", folder=fresh, succeeds=False)
        assert "The disk is full" in done.stderr.splitlines()[-1]
        assert not (disk / "a/estimates.csv").exists()
        subprocess.run(["mount", "-o", "remount,size=100m", disk], check=True)
        command("run", "--cores=1", folder=fresh)
        assert files(disk) == clean and not (disk / "kept_files").exists()
    finally:
        subprocess.run(["umount", "--lazy", disk], check=True)


def test_jobs_wait_their_turn_when_memory_is_short(fresh):
    options = ["--cores=8", "--", "--resources", "mem_mb=200", "--until", "collect"]
    said = command("run", *options, folder=fresh).stderr
    events = [line for line in said.splitlines() if line.startswith(("localrule", "Finished job"))]
    assert len(events) > 10
    assert all(line.startswith("Finished") for line in events[1::2])
