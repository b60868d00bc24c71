"""Write out every setting of a run, as a config that repeats it."""

from pathlib import Path

import yaml

from parityflow.config.moved import HEADING
from parityflow.files import write_text
from parityflow.pipeline.store.folder import read_json


def run(about: list[Path], config: Path) -> None:
    surveys = {each["name"]: each["settings"] for each in map(read_json, about)}
    keys = {"run": list(surveys), "surveys": surveys}
    text = yaml.safe_dump(keys, sort_keys=False, allow_unicode=True, default_flow_style=None)
    write_text(config, f"{HEADING}\n{text}")
