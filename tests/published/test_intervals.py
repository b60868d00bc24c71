import math

import pytest

from parityflow.published.read import read_table

MOMENTS = "parity,E(T),E(T^2),E(U)\n"


def test_moments_example(examples):
    table = read_table(examples / "interval_moments.csv")
    columns = ["parity", "open_order", "mean_closed", "mean_square_closed", "mean_open"]
    rows = table.data[columns].to_numpy().tolist()
    assert table.kind == "interval_moments"
    assert len(rows) == 7
    assert rows[0] == [0, False, 27.6, 1207.56, 28.2]
    assert rows[6] == [6, True, 32.6, 1336.75, 52.0]


@pytest.mark.parametrize(
    "text",
    [
        MOMENTS + "0,25,900,30\n1+,35,1500,45\n",
        "Parity\tE(Tᵢ)\tE(Tᵢ²)\tE(Uᵢ)\tE(Uᵢ²)\nP₀₋₁\t25\t900\t30\t1600\nP₁₊\t35\t1500\t45\t3000\n",
        'parity,mean closed,mean square closed,mean open\n0→1,25.0,900,30\n1+,35,"1,500",45\n',
        "PARITY;E(T);E(T2);E(U)\n0-1;25,0;900,00;30\n1+;35,0;1.500,00;45\n",
    ],
)
def test_moments_layouts(read, text):
    columns = ["parity", "open_order", "mean_closed", "mean_square_closed", "mean_open"]
    assert read(text).data[columns].to_numpy().tolist() == [
        [0, False, 25, 900, 30],
        [1, True, 35, 1500, 45],
    ]


def test_moments_of_the_last_interval(read):
    table = read("parity,E(T),E(T²),E(U),E(V),E(V²),n\n1,25,900,30,100,14000,250\n")
    assert table.data.loc[0, ["mean_last", "mean_square_last", "n"]].tolist() == [100, 14000, 250]
    assert any("starts above parity 0" in note for note in table.notes)


def test_recent_intervals_example(examples):
    table = read_table(examples / "recent_intervals.csv")
    assert table.kind == "recent_intervals"
    assert table.data["women"].tolist() == [5, 50, 85, 64, 24, 11, 6, 2, 14, 18]
    assert table.data["from_years"].tolist() == [*range(9), 9.25]
    assert table.data["to_years"].tolist() == [*range(1, 9), 9.25, math.inf]


@pytest.mark.parametrize(
    "content",
    [
        "Time (in years),Observed Frequency,Expected Frequency\n(1),(2),(3)\n"
        "0 - 1,5,2.4\n1 - 2.25,50,52.6\n> 2.25,18,18.0\nTotal,73,73.0\n",
        "Interval;Women\n<1;5\n1–2,25;50\n2,25+;18\n",
        [["from", "to", "n"], [0, 1, 5], [1, 2.25, 50], [2.25, None, 18], ["Total", None, 73]],
    ],
)
def test_recent_intervals_layouts(read, content):
    assert read(content).data[["from_years", "to_years", "women"]].to_numpy().tolist() == [
        [0, 1, 5],
        [1, 2.25, 50],
        [2.25, math.inf, 18],
    ]


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        (MOMENTS + "0,2.3,8.4,2.4\n", "row 2, column 2", "in months"),
        (MOMENTS + "0,27.6,445.8,28.2\n", "row 2, column 3", "variance"),
        (MOMENTS + "0,25,900,30\n2,25,900,30\n", "row 3, column 1", "parity 1 is missing"),
        ("parity,E(T),E(T2),E(U),E(V)\n0,25,900,30,99\n", "row 1, column 5", "go together"),
        ("interval (months),women\n0-12,5\n12+,9\n", "row 1, column 1", "in years"),
        ("interval,women\n(months),\n0-12,5\n12+,9\n", "row 2", "no figures"),
        ("interval,women\n0-60,5\n60+,9\n", "row 3, column 1", "in years"),
        ("interval,women\n0-1,5\n2-3,9\n3+,1\n", "row 3, column 1", "no gap"),
        ("interval,women\n0-1,5\n1-2,9\n", "row 3, column 1", "open one"),
        ("interval,women\n0-1,5\n01-Feb,9\n2+,1\n", "row 3, column 1", "looks like a date"),
        ("interval,women\n0-1,40.5\n1+,59.5\n", "row 2, column 2", "shares"),
    ],
)
def test_refusals_name_the_cell(refusal, text, place, cause):
    message = refusal(text)
    assert place in message
    assert cause in message
