"""Write the index of a survey's folder."""

from pathlib import Path, PurePosixPath

from parityflow.audit.index import index_text
from parityflow.files import write_text
from parityflow.pipeline.store import layout
from parityflow.pipeline.store.folder import read_json


def run(manifest: Path, index: Path) -> None:
    record = read_json(manifest)
    folders = {PurePosixPath(name).parent for name in record["files"]}
    listings = [str(folder / layout.CONTENTS) for folder in folders]
    present = [name for name in listings if (manifest.parent / name).is_file()]
    write_text(index, index_text(record, present))
