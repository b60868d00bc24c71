import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from support import command, pick, read_estimates

import parityflow


def test_the_wheel_runs_the_model_survey_outside_the_checkout(shared, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(tmp_path)]
    subprocess.run(build, cwd=Path(__file__).parents[2], check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site packages")
    model = shared / "data/dhs/ZZIR62DT.ZIP"
    done = command(
        "run",
        model,
        "--cores=1",
        "--set=by=residence",
        "--set=figures={formats: [png], dpi: 72}",
        folder=tmp_path,
        PYTHONPATH=str(tmp_path / "site packages"),
    )
    assert "4.718 [0.217]" in done.stdout
    assert (tmp_path / "site packages/parityflow/report/__pycache__").is_dir(), "the wheel ran"

    folder = tmp_path / "results/ZZIR62DT"
    written, in_memory = read_estimates(folder), parityflow.estimate(model, by="residence")
    assert pick(written, "direct", "tfr", group="urban")["estimate"] == pytest.approx(
        3.508, abs=5e-4
    )
    in_memory = in_memory.astype({"parity": float, "n": float})
    pd.testing.assert_frame_equal(written, in_memory, check_dtype=False, rtol=1e-9)
    assert json.loads((folder / "manifest.json").read_bytes())["input"]["rows"] == 8348
