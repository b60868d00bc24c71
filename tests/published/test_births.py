import numpy as np
import pytest

from parityflow.published.read import read_table

HEAD = "order,births,mean age\n"
ROWS = "1,500,21.5\n2,300,24.5\n3+,100,29\n"


def test_example_holds_the_printed_figures(examples):
    table = read_table(examples / "births_by_order.csv")
    data = table.data
    assert table.kind == "births_by_order"
    assert table.title.startswith("India, 1981 census")
    assert data["order"].tolist() == list(range(1, 11))
    assert data["open_order"].tolist() == [False] * 9 + [True]
    assert data["births"].sum() == 17_245_974
    assert data.loc[0, ["births", "mean_age", "mean_age_all", "row"]].tolist() == [
        4_285_507, 19.9, 29.1, 3,
    ]  # fmt: skip
    assert np.isnan(data["mean_age"].iloc[-1])


@pytest.mark.parametrize(
    "text",
    [
        "Birth order,Number of births,Mean age of mother (years)\n" + ROWS,
        "i,B_i,M_i\n" + ROWS,
        HEAD + "3 or more,100,29\n1st,500,21.5\n2nd,300,24.5\n",
        HEAD + "(1),(2),(3)\n1,500,21.5\n2,300,24.5\n>2,100,29\n",
        HEAD + "1,500,21.5\n" + HEAD + "2,300,24.5\n≥3,100,29\n",
        HEAD + ",(number),(years)\nFirst,500,21.5\nSecond,300,24.5\nThird and higher,100,29\n",
        HEAD + "All orders,900,\n" + ROWS,
        HEAD + ROWS + ",900,\n",
        HEAD + ROWS + "Source: Registrar General, 2011\n* Provisional figures\n",
        "No.,mean age,order,births,%\n1,21.5,1,500,55.6\n2,24.5,2,300,33.3\n3,29,3+,100,11.1\n",
        "Births by order\norder births mab\n1 500 21.5\n2 300 24.5\n3+ 100 29\n",
        "order births mab\n1 500 21.5\n2 300 24.5\n3+ 100 29\n* 2011 figures are provisional\n",
    ],
)
def test_layouts(read, text):
    data = read(text).data
    assert data[["order", "open_order", "births", "mean_age"]].to_numpy().tolist() == [
        [1, False, 500, 21.5],
        [2, False, 300, 24.5],
        [3, True, 100, 29],
    ]


@pytest.mark.parametrize("total", [900, 940])
def test_unknown_order_is_reported_and_left_out(read, total):
    table = read(HEAD + ROWS + f"Not stated,40,\nTotal,{total},23.3\n")
    assert table.data["births"].tolist() == [500, 300, 100]
    assert "Row 5: 40 births of unknown order are left out." in table.notes


def test_mean_ages_are_optional(read):
    table = read("order,births\n1,500\n2,300\n")
    assert table.data["mean_age"].isna().all()
    assert any("Row 3: the last order has no '+'" in note for note in table.notes)


def test_groups_keep_their_own_totals(read):
    data = read(
        "State,Residence,order,births,mean age\n"
        "Goa,Rural,1,50,22\n,,2+,30,26\n,,Total,80,23.5\n"
        ",Urban,1,70,24\n,,2+,20,28\n,,Total,90,24.9\n"
    ).data
    assert data[["group", "births", "mean_age_all"]].to_numpy().tolist() == [
        ["Goa:Rural", 50, 23.5],
        ["Goa:Rural", 30, 23.5],
        ["Goa:Urban", 70, 24.9],
        ["Goa:Urban", 20, 24.9],
    ]


def test_a_footnote_mark_does_not_hide_a_row(read):
    data = read("state,order,births\nGoa,1,50\nGoa,2+,30\n*Assam,1,70\n*Assam,2+,20\n").data
    assert data["births"].tolist() == [70, 20, 50, 30]
    assert read(HEAD + ROWS + "*Total,900,23.3\n").data["mean_age_all"].tolist() == [23.3] * 3


@pytest.mark.parametrize(
    ("rows", "place", "cause"),
    [
        ("1,500,21\n3,100,29\n", "row 3, column 1", "order 2 is missing"),
        ("0,500,21\n1,100,29\n", "row 2, column 1", "the first order is 1"),
        ("1,500,21\n1,100,29\n", "row 3, column 1", "also in row 2"),
        ("1,500,21\n2-3,100,29\n", "row 3, column 1", "joins several"),
        ("1,500,21\n2+,100,29\n3,50,30\n", "row 3, column 1", "is open"),
        ("1,500,21\n2,100,29\n99,5,30\n", "row 4, column 1", "not stated"),
        ("1,500,21\n02-Mar,100,29\n", "row 3, column 1", "looks like a date"),
        ("1,500,252\n2,100,29\n", "row 2, column 3", "cannot be 252"),
        ("1,500,\n2,100,29\n", "row 2, column 3", "empty"),
        ("1,-500,21\n", "row 2, column 2", "negative"),
        ("1,500*,21\n", "row 2, column 2", "not a number"),
        ("1,4.29E+06,21\n", "row 2, column 2", "shortened"),
        ("1,4,285,21.5\n", "row 2, column 4", "quotation marks"),
        ("1,500,21\nUrban\n2,100,29\n", "row 3", "has no figures"),
        (ROWS + "Total,1000,23\n", "row 5, column 2", "add up to 900"),
        ("", "row 1", "no figures follow"),
    ],
)
def test_refusals_name_the_cell(refusal, rows, place, cause):
    message = refusal(HEAD + rows)
    assert place in message
    assert cause in message
