import numpy as np
import pytest

from parityflow.errors import ParityflowError
from parityflow.published.read import read_table

TITLE = "Utopia, Period fertility rates by age and birth order\nLast modified: 01/02/2020\n"
NAMES = ["Year", "Age", "ASFR", "ASFR1", "ASFR2", "ASFR3p"]
AGES = ["12-", *map(str, range(13, 55)), "55+"]


def schedule(*first):
    """The same rates at each of 44 ages."""
    return [[*first, age, "0.03500", "0.02000", "0.01000", "0.00500"] for age in AGES]


def text(rows, names=NAMES, gap="    ", title=TITLE):
    return title + "".join(gap.join(row) + "\n" for row in [names, *rows])


def typed(row):
    # Excel's text import takes 12- for a negative number.
    return [-12 if cell == "12-" else cell if cell == "55+" else float(cell) for cell in row]


@pytest.mark.parametrize(
    "content",
    [
        text(schedule("2000")),
        text(schedule("2000"), gap=" "),
        text(schedule("2000"), gap="\t").lower(),
        text(schedule("2000"), gap=","),
        text(schedule("2000"), gap=";").replace(".", ","),
        text(schedule("2000")[::-1], [*NAMES[:-1], "ASFR3+"]),
        text([*schedule("2000"), ["2000", "Total", "1.54", "0.88", "0.44", "0.22"]]),
        [["Utopia"], NAMES, *map(typed, schedule("2000"))],
        [[line] for line in text(schedule("2000")).splitlines()],
    ],
    ids=["hfd", "spaces", "tabs", "commas", "semicolons", "reversed", "total", "xlsx", "column A"],
)
def test_period_layouts(read, content):
    table = read(content)
    assert table.kind == "period_rates"
    assert table.data.drop(columns="row").to_numpy().tolist() == [
        ["", 2000, age, order, order == 3, rate]
        for age in range(12, 56)
        for order, rate in [(1, 0.02), (2, 0.01), (3, 0.005)]
    ]


def test_many_countries(read):
    rows = schedule("AUT", "2000") + schedule("AUT", "2001") + schedule("GBR_NP", "2000")
    sums = read(text(rows, ["Code", *NAMES])).data.groupby(["group", "year"])["rate"].sum()
    expected = dict.fromkeys([("AUT", 2000), ("AUT", 2001), ("GBR_NP", 2000)], 44 * 0.035)
    assert sums.to_dict() == pytest.approx(expected)


def test_a_dot_is_unknown_and_not_zero(read):
    rows = schedule("1985")
    rows[28:] = [["1985", age, ".", ".", ".", "."] for age in AGES[28:]]
    table = read(text(rows, ["Cohort", *NAMES[1:]]))
    assert table.kind == "cohort_rates"
    assert table.data["rate"].isna().tolist() == [False] * 28 * 3 + [True] * 16 * 3


def test_a_closed_top_order_is_noted(read):
    table = read(text(schedule("2000"), [*NAMES[:-1], "ASFR3"]))
    assert not table.data["open_order"].any()
    assert any("no 'p'" in note for note in table.notes)


@pytest.mark.parametrize(
    ("row", "place", "cause"),
    [
        ("2000 30 35 20 10 5", "row 22, column 4", "per 1,000"),
        ("2000 30 0.035 0.2 0.01 0.005", "row 22, column 3", "add up to 0.215"),
        ("2000 30 0.035 0.02 0.01", "row 22", "5 cells under 6 names"),
        ("2000 29 0.035 0.02 0.01 0.005", "row 22, column 2", "also in row 21"),
        ("2000-04 30 0.035 0.02 0.01 0.005", "row 22, column 1", "single year"),
        ("", "row 23, column 2", "age 30 is missing"),
    ],
)
def test_refusals_name_the_cell(refusal, row, place, cause):
    rows = schedule("2000")
    rows[18] = row.split()
    message = refusal(text(rows))
    assert place in message
    assert cause in message


def test_a_file_cut_short_is_refused(refusal):
    assert "12 to 47, not 12 to 55" in refusal(text(schedule("2000") + schedule("2001")[:36]))


@pytest.mark.parametrize(
    ("header", "what"),
    [
        ("Code Year adjTFR adjTFR1 adjTFR2", "tempo-adjusted"),
        ("Code Year MAB MAB1 MAB2", "mean ages"),
        ("Year Age ASFR", "without birth order"),
        ("Year Age Cohort ASFR ASFR1 ASFR2", "Lexis triangle"),
        ("Year ARDY Cohort ASFR ASFR1 ASFR2", "age reached"),
        ("Year Age Total B1 B2 B3", "birth counts"),
        ("Year Age m1x m2x", "conditional rates"),
    ],
)
def test_other_hfd_files_are_refused_by_name(refusal, header, what):
    message = refusal(TITLE + header + "\n" + " ".join("1" for _ in header.split()))
    assert what in message
    assert "asfrRRbo" in message


@pytest.mark.parametrize(("name", "what"), [("adjtfr", "tempo-adjusted"), ("mab", "mean ages")])
def test_real_files_that_are_not_rates(shared, name, what):
    with pytest.raises(ParityflowError, match=what):
        read_table(shared / "data" / "hfd" / f"{name}RRbo.txt")


def test_real_rates_are_read_cell_for_cell(shared):
    paths = sorted((shared / "data" / "hfd").glob("*asfr*bo.txt"))
    assert paths
    for path in paths:
        rows = [
            line.split()
            for line in path.read_text(encoding="utf-8").splitlines()[3:]
            if line.strip()
        ]
        expected = [
            (int(row[0]), int(row[1].strip("+-")), order, np.nan if cell == "." else float(cell))
            for row in rows
            for order, cell in enumerate(row[3:], 1)
        ]
        table = read_table(path)
        assert table.kind == ("cohort_rates" if "VH" in path.name else "period_rates")
        np.testing.assert_array_equal(table.data[["year", "age", "order", "rate"]], expected)
        assert table.data["open_order"].equals(table.data["order"] == 5)
