"""Value labels from a codebook in DDI's XML format, which IPUMS sends beside a CSV extract."""

from collections.abc import Collection
from pathlib import Path
from xml.etree import ElementTree

from parityflow.errors import ParityflowError
from parityflow.read.names import normalise


def read_value_labels(path: Path, variables: Collection[str]) -> dict[str, dict[float, str]]:
    """The labels of these variables' numeric codes, by normalised name."""
    try:
        root = ElementTree.parse(path).getroot()
    except (ElementTree.ParseError, LookupError, ValueError, OSError) as fault:
        raise ParityflowError(
            f"The codebook {path.name} cannot be read ({fault}). Download it again, or move it "
            "away to run without labels."
        ) from fault
    found = {}
    for variable in root.iterfind(".//{*}var"):
        name = normalise(variable.get("name") or variable.get("ID") or "")
        if name not in variables:
            continue
        pairs = (
            (category.findtext("{*}catValu", "").strip(), category.findtext("{*}labl", "").strip())
            for category in variable.iterfind("{*}catgry")
        )
        if labels := {float(code): label for code, label in pairs if code.isdecimal() and label}:
            found[name] = labels
    return found
