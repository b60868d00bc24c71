import numpy as np
import pandas as pd
import pytest
from support import hfd_rates, pick

import parityflow


def test_countries_in_one_file_with_the_tempo_adjustment(tmp_path):
    (tmp_path / "rates.txt").write_text(hfd_rates(["AAA", "BBB"]))
    rows = parityflow.estimate(tmp_path / "rates.txt")
    total = 0.9 * sum(1 / order**2 for order in range(1, 6))
    for case, expected in {"period": total, "tempo_adjusted": total / 0.8}.items():
        found = pick(rows, "schedule_empirical", "tfr", case, "BBB:2001")
        assert found["estimate"] == pytest.approx(expected, abs=1e-4)
    ratios = pick(rows, "schedule_pk1", "ppr", "period", "AAA:2000")["estimate"]
    assert ratios.tolist() == pytest.approx([0.9, 1 / 4, 4 / 9, 9 / 16], abs=1e-3)
    assert set(rows["by"]) == {"country:year"}
    assert rows[["se", "lower", "upper"]].isna().all(axis=None)


def test_korean_cohorts_run_as_they_are_and_are_flagged_as_incomplete(shared):
    path = shared / "data/hfd/KORasfrVHbo.txt"
    rates = pd.read_csv(path, sep=r"\s+", skiprows=2, na_values=".")
    rows = parityflow.estimate(path, years=[1940, 1960, 1980, 2010])
    for cohort in (1960, 1980):
        found = pick(rows, "schedule_empirical", "tfr", "cohort", str(cohort))
        expected = rates.loc[rates["Cohort"] == cohort, "ASFR"].sum()
        assert found["estimate"] == pytest.approx(expected, abs=2e-4)
    assert rows["flag"].str.contains("incomplete_ages").all()


def test_kenyan_women_of_unknown_parity_are_not_childless(shared):
    path = shared / "data/census/kenya_women_by_parity.csv"
    with pytest.warns(parityflow.ParityflowNote, match="unknown parity"):
        rows = parityflow.estimate(path)
    table = pd.read_csv(path)
    known = table[table["ages"] == 45].dropna()
    tfr = pick(rows, "cohort", "tfr", "age45")
    assert tfr["estimate"] == pytest.approx(np.average(known["parity"], weights=known["women"]))
    assert "unknown_parity" in tfr["flag"]


def test_an_open_order_enters_the_tfr_and_no_ratio(tmp_path):
    (tmp_path / "births.csv").write_text("order,births\n1,1000\n2,800\n3+,600\n")
    rows = parityflow.estimate(tmp_path / "births.csv", p0=0.9, methods=["cohort"])
    assert pick(rows, "cohort", "ppr")["estimate"].dropna().tolist() == pytest.approx([0.9, 0.8])
    assert pick(rows, "cohort", "tfr")["estimate"] == pytest.approx(0.9 * 2400 / 1000)
