import pandas as pd
import pytest

from parityflow.analysis.rows import COLUMNS, in_fixed_order, labelled
from parityflow.csvfile import read_csv, write_csv
from parityflow.pipeline.store.folder import new_folder
from parityflow.pipeline.store.joined import joined_text
from parityflow.pipeline.store.outcome import load_estimates


def family(labels, methods):
    rows = [
        ("region", label, method, "all", "ppr", parity, -1 / 3, 1e-32, None, 1.0, 25, flag)
        for method in methods
        for label in labels
        for parity, flag in [(1, ""), (0, "small_sample"), (None, "simulated;thin_tail")]
    ]
    return pd.DataFrame(rows, columns=COLUMNS).astype({"parity": "Int64"})


def both_ways(folder, labels, survey, simulated):
    """The text that is joined as such, and the file that is written from the parsed tables."""
    groups = folder / "groups.csv"
    write_csv(pd.DataFrame({"by": "region", "group": labels, "women": 1}), groups)
    families = [
        family(labels[::-1], ["period", "cohort"]),
        family(labels, []),
        family(labels, ["singh", "direct"]),
    ]
    files = [folder / str(number) / "estimates.csv" for number in range(len(families))]
    for file, rows in zip(files, families, strict=True):
        with new_folder(file.parent, simulated) as out:
            out.csv("estimates", rows)
    rows = in_fixed_order([load_estimates(file.parent) for file in files], read_csv(groups))
    write_csv(labelled(rows, survey, simulated), folder / "parsed.csv")
    text = joined_text(files, COLUMNS, groups, survey, simulated)
    return text, (folder / "parsed.csv").read_bytes()


@pytest.mark.parametrize("simulated", [True, False])
def test_joining_as_text_gives_the_bytes_of_the_parsed_tables(tmp_path, simulated):
    labels = ["Goa", "Goa 2", "=1+1", "'x", "उत्तर", "1", "NA", "a;simulated"]
    text, parsed = both_ways(tmp_path, labels, "my survey", simulated)
    assert text == parsed and text.count(b"\n") == 1 + len(labels) * 4 * 3


@pytest.mark.parametrize(
    ("label", "survey"), [("a,b", "s"), ('a"b', "s"), ("a\nb", "s"), ("a", "s,t"), ("a", "-s")]
)
def test_text_that_needs_quotes_or_a_guard_is_left_to_the_parser(tmp_path, label, survey):
    assert both_ways(tmp_path, [label], survey, False)[0] is None
