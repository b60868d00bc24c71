"""Expected values are typed from the papers, or were worked out apart from this package."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import command

import parityflow
from parityflow.evidence.papers import recompute_papers

pytestmark = pytest.mark.filterwarnings("ignore::parityflow.ParityflowNote")

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
CENSUS_PPR = {
    "blacker": [0.920424, 0.884174, 0.827032, 0.737079, 0.711788, 0.667571, 0.636689, 0.561106],
    "singh": [0.916223, 0.880826, 0.824361, 0.734944, 0.710281, 0.666381, 0.635766, 0.560042],
}
TABLE_2B = {
    "age45": ([9256, 7519, 5362, 3534, 2269, 1388, 837, 473, 245], 3.09),
    "obi60": ([8926, 6193, 3687, 2067, 1126, 596, 308, 149, 62], 2.31),
    "obi60_no_contraception": ([7891, 5654, 3975, 2743, 1831, 1125, 680, 373, 169], 2.44),
}
INTERVAL_RATIOS = {
    "ippr": [0.83, 0.80, 0.41, 0.24, 0.21, 0.19, 0.20],
    "ppr": [0.96, 0.93, 0.70, 0.52, 0.49, 0.46, 0.48],
}
MRBI_PARAMETERS = ["fecund_share", "first_conception_rate", "conception_rate"]
MRBI_FITS = {"moments": [0.9757, 0.3447, 0.5730], "likelihood": [0.9763, 0.3433, 0.5489]}
SHUKLA, NARAYAN = "singh_shukla", "narayan_pandey"
SCHEDULES, MRBI = "pasupuleti_chattopadhyay", "singh_singh_singh"


def to_places(expected, places):
    return pytest.approx(expected, abs=0.5 * 10**-places, rel=0)


@pytest.fixture(scope="module")
def cells():
    frames = {paper.name: paper.frame() for paper in recompute_papers()}

    def select(paper, table, row=None, column=None):
        found = frames[paper]
        for name, label in {"table": table, "row": row, "column": column}.items():
            found = found if label is None else found[found[name].str.fullmatch(label)]
        assert len(found)
        return found

    return select


@pytest.fixture(scope="module")
def recomputed(cells):
    return lambda *where, **named: cells(*where, **named)["recomputed"].tolist()


def estimates(file, **settings):
    rows = parityflow.estimate(EXAMPLES / file, **settings)
    return lambda query: rows.query(query)["estimate"].dropna().tolist()


@pytest.mark.parametrize("method", CENSUS_PPR)
def test_census_ratios(recomputed, method):
    assert recomputed(SHUKLA, "Table 1", column=method) == to_places(CENSUS_PPR[method], 6)
    found = estimates("births_by_order.csv", grr=2.24, infant_survival=0.885, growth_rate=0.0224)
    assert found(f"method == '{method}' and measure == 'ppr'") == to_places(CENSUS_PPR[method], 6)


@pytest.mark.parametrize("case", TABLE_2B)
def test_table_2b_follows_from_2a(recomputed, case):
    per_10_000, tfr = TABLE_2B[case]
    assert recomputed(SHUKLA, "Table 2b", "P0.*", case) == to_places(np.divide(per_10_000, 1e4), 4)
    assert recomputed(SHUKLA, "Table 2b", "TFR as published", case) == to_places([tfr], 2)


def test_first_births_add_p0_to_the_published_tfr(recomputed):
    whole = recomputed(SHUKLA, "Table 2b", "TFR with first births")
    assert whole == to_places([4.06, 2.31 + 0.97, 2.44 + 0.97], 2)


def test_the_shorter_sums_give_all_but_three_published_tfrs(cells):
    tfrs = cells(SHUKLA, r"Table (2\(a\)|[3-6])", "TFR as published")
    assert len(tfrs) == 18
    assert tfrs.loc[tfrs["difference"].abs() > 0.005, "published"].tolist() == [4.09, 4.04, 3.28]


def test_table_4s_obi_columns_lie_just_above_indias(cells):
    pairs = cells(SHUKLA, "Table 4 against.*", column="obi.*")
    assert len(pairs) == 18
    assert (pairs["published"] / pairs["recomputed"]).between(1, 1.008).all()


def test_singh_and_singhs_exponent_takes_the_next_age_gap(recomputed):
    found = recomputed("singh_singh", ".*", column="printed exponent")
    assert found[0] == pytest.approx(3581936 / 4285507 * np.exp(0.0224 * (27.4 - 24.0)))
    assert found[6] == pytest.approx(423207 / 685334 * np.exp(0.0224 * (39.4 - 37.7)))
    assert np.isnan(found[7])


@pytest.mark.parametrize("measure", INTERVAL_RATIOS)
def test_ratios_from_interval_moments(recomputed, measure):
    expected = to_places(INTERVAL_RATIOS[measure], 2)
    assert recomputed(NARAYAN, "Table 1", column=measure.upper()) == expected
    assert estimates("interval_moments.csv")(f"measure == '{measure}'") == expected


def test_equation_5_as_printed(recomputed):
    by_hand = (14400 - 240 * 28.2) / (14400 - 2 * 1207.56 - (120 - 27.6) * 28.2)
    assert recomputed(NARAYAN, "Table 1", "P0", "PPR by equation 5") == pytest.approx([by_hand])


def test_implied_tfrs(recomputed):
    table = NARAYAN, "Table 1, implied TFR"
    assert recomputed(*table, "TFR as published") == to_places([1.85, 2.06, 2.74], 2)
    assert recomputed(*table, "TFR of the whole chain")[1:] == to_places([2.98, 3.66], 2)


@pytest.mark.parametrize(("table", "count"), [("Table 2", 42), ("Table 6", 48)])
def test_schedule_ratios_agree_within_the_rounding_of_c(cells, table, count):
    ratios = cells(SCHEDULES, table, column=r"P\d").dropna(subset="recomputed")
    assert len(ratios) == count
    before = ratios.groupby("row")["recomputed"].cumprod() / ratios["recomputed"]
    # Some of the paper's ratios are cut at three places rather than rounded.
    rounding = 0.0005 * (1 + ratios["recomputed"]) / before + 0.001
    assert (ratios["difference"].abs() <= rounding).all()


def test_table_2s_tfr_counts_first_births_twice(cells, recomputed):
    assert recomputed(SCHEDULES, "Table 2", "India", "TFR") == to_places([3.618], 3)
    twice = cells(SCHEDULES, "Table 2", column="TFR as published")
    assert twice["difference"].abs().max() <= 8 * 0.0005  # seven rounded terms, and their sum


def test_table_3_multiplies_the_shares(cells, recomputed):
    assert recomputed(SCHEDULES, "Table 3", "India", "parity 1") == to_places([0.045], 3)
    totals = cells(SCHEDULES, "Table 3").groupby("row")["recomputed"].sum()
    assert totals.tolist() == pytest.approx([1] * 7)
    assert cells(SCHEDULES, "Table 3 as published")["difference"].abs().max() <= 3 * 0.0005


def test_table_7_takes_differences(cells):
    assert cells(SCHEDULES, "Table 7")["difference"].abs().max() <= 3 * 0.0005


def test_only_two_mean_ages_disagree_with_their_curves(cells):
    ages = cells(SCHEDULES, "Table [48]")
    apart = ages[ages["difference"].abs() > 0.015]  # m, both σ and the mean are rounded
    assert apart["row"].tolist() == ["Finland", "Sweden"]
    assert apart["recomputed"].tolist() == to_places([27.36, 27.91], 2)


def test_moments_of_the_curves(cells):
    moments = cells(SCHEDULES, "Table (9|11)")
    assert len(moments) == 42 + 48 + 13
    # A σ near 5, rounded to 0.005, moves a variance by 0.2%.
    assert moments["recomputed"].tolist() == pytest.approx(moments["published"].tolist(), rel=0.002)


def test_mrbi_expected_counts_and_their_test(recomputed):
    expected = [1.2, 57.3, 86.3, 47.6, 26.8, 15.9, 10.8, 8.3, 6.9, 18.0]
    pooled = [2.4 + 56.1, 3.8 + 11.3]
    assert recomputed(MRBI, "Table 1") == to_places(expected + pooled, 1)
    table = MRBI, "Table 1, test of fit"
    assert recomputed(*table, "chi.*|degrees.*", "recomputed counts") == to_places([9.88, 4], 2)
    assert recomputed(*table, "p_value", "printed counts") == to_places([0.043], 3)


@pytest.mark.parametrize("case", MRBI_FITS)
def test_mrbi_fits(recomputed, case):
    expected = to_places(MRBI_FITS[case], 4)
    assert recomputed(MRBI, "Estimates", "|".join(MRBI_PARAMETERS), case) == expected
    rows = parityflow.estimate(EXAMPLES / "recent_intervals.csv")
    rows = rows[rows["case"] == case].set_index("measure").loc[MRBI_PARAMETERS]
    assert rows["estimate"].tolist() == expected
    assert rows["flag"].str.contains("weakly_identified").all()


def test_the_command_writes_a_table_for_each_paper(tmp_path):
    command("papers", "--out", "out", folder=tmp_path)
    folder = tmp_path / "out" / "papers"
    tables = {file.stem: pd.read_csv(file) for file in folder.glob("*.csv")}
    assert set(tables) == {SHUKLA, "singh_singh", NARAYAN, SCHEDULES, MRBI}
    for table in tables.values():
        assert " ".join(table) == "table row column published recomputed difference remark"
        assert not table.duplicated(["table", "row", "column"]).any()
        difference = (table["recomputed"] - table["published"]).tolist()
        assert table["difference"].tolist() == pytest.approx(difference, abs=1e-12, nan_ok=True)
    overview = (folder / "overview.md").read_text(encoding="utf-8")
    assert "0.920424 / **0.920424**" in overview
    assert "3.09 / **4.06**" in overview
