import csv

import pytest
from support import pick

import parityflow
from parityflow.published.read import read_table

WIDE = "age,0,1,2+,not stated\n40-44,10,20,70,5\n45-49,8,12,60,4\n"
LONG = (
    "parity,age,women\n0,{a},10\n1,{a},20\n2+,{a},70\n{unknown},{a},5\n"
    "0,{b},8\n1,{b},12\n2+,{b},60\n{unknown},{b},4\n"
)
UNKNOWN = -1


def cells(table):
    data = table.data.fillna({"parity": UNKNOWN})
    return data[["age", "age_end", "parity", "open_order", "women"]].to_numpy().tolist()


def test_example(examples):
    data = read_table(examples / "women_by_parity.csv").data
    assert data.groupby("age")["women"].sum().to_dict() == {35: 12000, 40: 11000, 45: 10000}
    oldest = data[data["age"] == 45]
    assert oldest["women"].tolist() == [500, 800, 2300, 2400, 1700, 1100, 1100, 100]
    assert oldest["parity"].isna().tolist() == [False] * 7 + [True]


def test_kenyan_census_is_read_as_it_is(shared):
    path = shared / "data" / "census" / "kenya_women_by_parity.csv"
    with path.open(encoding="utf-8", newline="") as file:
        expected = {
            (int(row["ages"]), int(row["parity"].replace("NA", str(UNKNOWN)))): int(row["women"])
            for row in csv.DictReader(file)
        }
    found = cells(read_table(path))
    assert {(age, parity): women for age, _, parity, _, women in found} == expected
    assert len(found) == len(expected)
    assert {end - age for age, end, *_ in found} == {4}


@pytest.mark.parametrize(
    "content",
    [
        WIDE,
        LONG.format(a="40-44", b="45-49", unknown="Not Stated"),
        LONG.format(a="40 – 44", b="45 to 49 years", unknown="DK"),
        LONG.format(a=40, b=45, unknown="NA"),
        "CEB,40-44,45-49\nNone,10,8\n1 child,20,12\n2 or more,70,60\nUnknown,5,4\nTotal,105,84\n",
        "Age group,Children ever born,,,,Total\n,0,1,2+,NS,\n"
        "40-44,10,20,70,5,105\n45-49,8,12,60,4,84\nAll ages,18,32,130,9,189\n",
        ",0,1,2+,NS,Mean\n40-44,10,20,70,5,3.1\n45-49,8,12,60,4,3.4\n",
        "age,parity,women\n40-44,0,10\n,1,20\n,2+,70\n,NS,5\n,Total,105\n"
        "45-49,0,8\n,1,12\n,2+,60\n,NS,4\nTotal,,189\n",
        WIDE + "Age not stated,1,1,1,1\n",
        "Women by age and parity\n" + WIDE.replace("not stated", "NS").replace(",", " "),
        [["Age", 0, 1, "2+", "NS"], ["40-44", 10, 20, 70, 5], ["45-49", 8, 12, 60, 4]],
    ],
)
def test_layouts_keep_unknown_parity_apart(read, content):
    assert cells(read(content)) == [
        [40, 44, 0, False, 10],
        [40, 44, 1, False, 20],
        [40, 44, 2, True, 70],
        [40, 44, UNKNOWN, False, 5],
        [45, 49, 0, False, 8],
        [45, 49, 1, False, 12],
        [45, 49, 2, True, 60],
        [45, 49, UNKNOWN, False, 4],
    ]


def test_a_dash_is_nil_and_so_is_a_blank_that_the_total_confirms(read):
    data = read("age,0,1,2,3+,total\n15-19,90,10,-,,100\n").data
    assert data["women"].tolist() == [90, 10, 0, 0]


def test_a_last_parity_with_women_and_no_plus_is_noted(read):
    def noted(text):
        return any("last parity has no '+'" in note for note in read(text).notes)

    assert noted("age,0,1,2\n45-49,8,12,60\n")
    assert not noted("age,0,1,2\n45-49,8,12,0\n")
    assert not noted(WIDE)


def test_a_table_of_married_women_is_noted(read):
    assert any("never married" in note for note in read("Ever-married women\n" + WIDE).notes)
    assert read(WIDE).notes == ()


def test_shares_are_noted(read):
    table = read("age,0,1,2+\n45-49,10.5,19.5,70\n")
    assert table.data["women"].tolist() == [10.5, 19.5, 70]
    assert any("shares" in note for note in table.notes)


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("age,0,1,2+\n45-49,8,,60\n", "row 2, column 3", "empty"),
        ("age,0,1,2+,total\n45-49,8,,60,80\n", "row 2, column 5", "add up to 68"),
        ("age,0,1,2,Number with 3+\n45-49,8,12,60,9\n", "row 1, column 5", "not a parity"),
        ("age,0,1,2,higher\n45-49,8,12,60,9\n", "row 1, column 5", "not a parity"),
        ("Live births by age and parity\n" + WIDE, "row 2", "title says births"),
        ("age,0,1,2,3-4\n45-49,8,12,60,9\n", "row 1, column 5", "joins several"),
        ("age,0,1,2+\n45,8,12,60\n", "row 2, column 1", "unclear"),
        ("age,0,1,2+\n40-45,8,12,60\n45-49,8,12,60\n", "row 3, column 1", "overlap"),
        ("age,parity,women\n45-49,0,8\n45-49,,4\n", "row 3, column 2", "empty"),
        ("age,parity,women\n45-49,0,8\n45-49,99,4\n", "row 3, column 2", "not stated"),
        ("age,parity,women\n45-49,0,8\n45-49,#N/A,4\n", "row 3, column 2", "not a parity"),
        ("age,parity,women\n45-49,1,8\n45-49,NA,4\n", "row 2, column 2", "parity 0 is missing"),
        ("Census of women by age and parity\nage,1,not stated\n", "row 2 has", "no known header"),
        ("Women by age and parity\nage,1,2,3\n45-49,8,12,60\n", "row 2 has", "no known header"),
    ],
)
def test_refusals_name_the_cell(refusal, text, place, cause):
    message = refusal(text)
    assert place in message
    assert cause in message


PERCENTAGES = [
    ["Age", "0", "1", "2", "3+", "Total", "Number of women", "Mean number of children ever born"],
    ["40-44", "4.4", "6.2", "21.6", "67.8", "100.0", "1300", "3.7"],
    ["45-49", "3.6", "5.8", "18.3", "72.3", "100.0", "40", "4.1"],
    ["Total", "4.4", "6.2", "21.5", "67.9", "100.0", "1340", "3.7"],
]


def estimated(folder, rows, **settings):
    path = folder / "table.csv"
    path.write_text("\n".join(",".join(row) for row in rows), encoding="utf-8")
    return pick(parityflow.estimate(path, **settings), "cohort", "ppr", "age45")


@pytest.mark.parametrize("turned", [False, True])
def test_percentages_take_their_size_from_the_number_of_women(tmp_path, turned):
    rows = PERCENTAGES
    if turned:
        rows = [["Parity", "40-44", "45-49", "Total"], *list(zip(*rows, strict=True))[1:]]
    first = estimated(tmp_path, rows).loc[0]
    assert (first["estimate"], first["n"]) == (pytest.approx(0.964), 40)
    assert first["flag"] == "small_sample"


def test_percentages_alone_have_no_size(tmp_path):
    ratios = estimated(tmp_path, [row[:6] for row in PERCENTAGES])[:3]
    assert ratios["n"].isna().all() and (ratios["flag"] == "").all()


def test_shares_may_carry_a_sign_or_be_per_thousand(tmp_path):
    header = ["Age", "0", "1", "2+", "Number of women"]
    for shares in (["5%", "15%", "80%"], ["50", "150", "800"]):
        first = estimated(tmp_path, [header, ["45-49", *shares, "40"]]).loc[0]
        assert (first["estimate"], first["n"]) == (pytest.approx(0.95), 40)
    assert estimated(tmp_path, [header[:4], ["45-49", "5%", "15%", "80%"]])["n"].isna().all()


def test_the_tables_own_p0_stands(tmp_path):
    assert estimated(tmp_path, PERCENTAGES, p0=0.5)["estimate"][0] == pytest.approx(0.964)


def test_a_group_with_no_women_of_45_is_named(tmp_path):
    rows = ["state,age,0,1,2", "Goa,45-49,5,8,23", "Goa.,40-44,6,10,29"]
    with pytest.raises(parityflow.ParityflowError, match=r"'Goa\.' \(from row 3\)"):
        estimated(tmp_path, [[row] for row in rows])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("freq,Time,TIME_PERIOD,OBS_VALUE\nA,,2014,35760", "office's download.*'OBS_VALUE'.*order"),
        ("time,n\n2014,35760\n2015,35761", "no known header.*'time', 'n'"),
    ],
)
def test_a_column_called_time_makes_no_table_of_intervals(tmp_path, text, said):
    with pytest.raises(parityflow.ParityflowError, match=said):
        estimated(tmp_path, [[text]])
