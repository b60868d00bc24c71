"""What we can show that we wrote: a record of checksums for each output, under its own path.

A copy that a user makes of one of our folders has no record, so it is theirs. Paths are relative
to the output folder, which is the working folder of a run.
"""

import json
import re
from pathlib import Path

from parityflow.config.moved import is_resolved_config
from parityflow.files import write_text
from parityflow.pipeline.store import layout
from parityflow.pipeline.store.listing import Listing, describe, read_listing

_RECORDS = layout.PRIVATE / "written"
_SUFFIX = ".sha256"
# Snakemake leaves an empty log where a job wrote none.
_PLAIN_LOG = re.compile(rb"(.*: done after [\d.]+ s\n\n)?")


def _record_of(output: Path) -> Path:
    return _RECORDS / f"{output}{_SUFFIX}"


def checksums(path: Path, output: Path) -> Listing:
    """Of the file or stage folder at `path`, under the names that they have as `output`."""
    if not path.is_dir():
        return {output.as_posix(): describe(path)}
    files = read_listing(path / layout.CONTENTS)
    files[layout.CONTENTS] = describe(path / layout.CONTENTS)
    return {(output / name).as_posix(): file for name, file in files.items()}


def record(output: Path, files: Listing) -> None:
    write_text(_record_of(output), json.dumps(files))


def forget(output: Path) -> None:
    _record_of(output).unlink(missing_ok=True)


def written(output: Path) -> Listing:
    """Results that came without their records still have their `contents.json` files."""
    if files := read_listing(_record_of(output)):
        return files
    if read_listing(output / layout.CONTENTS):
        return checksums(output, output)
    if output.is_file() and _is_bookkeeping(output):
        return checksums(output, output)
    beside = read_listing(output.parent / layout.CONTENTS)
    return {output.as_posix(): beside[output.name]} if output.name in beside else {}


def _is_bookkeeping(file: Path) -> bool:
    if file.suffix == ".log":
        return bool(_PLAIN_LOG.fullmatch(file.read_bytes()))
    return file.name == layout.CONTENTS and bool(read_listing(file))


def is_unchanged(file: Path, files: Listing) -> bool:
    listed = files.get(file.as_posix())
    if listed is None or file.is_symlink() or not file.is_file():
        return False
    return file.stat().st_size == listed["bytes"] and describe(file)["sha256"] == listed["sha256"]


def is_intact(output: Path) -> bool:
    """Only a file touched since the record was made is read, so that an idle run stays quick."""
    files = read_listing(_record_of(output))
    try:
        recorded_at = _record_of(output).stat().st_mtime_ns
        for name, listed in files.items():
            now = Path(name).stat()
            touched = max(now.st_mtime_ns, now.st_ctime_ns) > recorded_at
            if now.st_size != listed["bytes"] or (touched and not is_unchanged(Path(name), files)):
                return False
    except OSError:
        return False
    return bool(files)


def outputs_in(survey: Path) -> set[Path]:
    """Every output that some run left in a survey's folder."""
    records = (_RECORDS / survey).rglob(f"*{_SUFFIX}")
    outputs = {each.relative_to(_RECORDS).with_suffix("") for each in records}
    listed = {(survey / name).parent for name in read_listing(survey / layout.MANIFEST, "files")}
    folders = {each.parent for each in survey.glob(f"*/**/{layout.CONTENTS}")}
    return outputs | (folders & listed)


def claim(name: Path) -> None:
    """Note that a name at the top of the output folder is ours, before anything is put there."""
    (_RECORDS / name).mkdir(parents=True, exist_ok=True)


def was_ever_ours(name: Path) -> bool:
    """By our records, or by the marks in results that came without them."""
    if (_RECORDS / name).is_dir() or _record_of(name).is_file():
        return True
    if name.is_file() or name == layout.LOGS:
        has_tasks = (layout.PRIVATE / "tasks").is_dir()  # as the first release left them
        return has_tasks or is_resolved_config(Path(layout.RESOLVED_CONFIG))
    stages = name.glob(f"[0-9]_*/{layout.CONTENTS}")
    return any(read_listing(each) for each in [name / layout.CONTENTS, *stages])
