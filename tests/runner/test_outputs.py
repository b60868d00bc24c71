import hashlib
import json

import pandas as pd
import pytest
import xxhash
from support import pick, read_estimates

from parityflow.config.load import check, read_config
from parityflow.config.model import Config
from parityflow.config.sources import find_sources


def test_the_columns_of_estimates(finished):
    header = (finished / "my survey/estimates.csv").read_text(encoding="utf-8").partition("\n")[0]
    assert header == "survey,by,group,method,case,measure,parity,estimate,se,lower,upper,n,flag"


@pytest.mark.parametrize("name", ["my survey", "births_by_order", "recent_intervals", "rates"])
def test_the_manifest_lists_every_file_and_explains_every_column(finished, name):
    folder = finished / name
    listed = json.loads((folder / "manifest.json").read_bytes())["files"]
    on_disk = [path for path in folder.glob("*/**/[!.]*.*") if path.name != "contents.json"]
    assert {path.relative_to(folder).as_posix() for path in on_disk} < set(listed)
    unexplained = []
    for path, file in listed.items():
        assert file["sha256"] == hashlib.sha256((folder / path).read_bytes()).hexdigest()
        meanings = {"": file["holds"], **file.get("columns", {})}
        unexplained += [(path, column) for column, meaning in meanings.items() if not meaning]
    assert unexplained == []


def test_the_manifest_names_the_input_and_the_versions(finished):
    manifest = json.loads((finished / "my survey/manifest.json").read_bytes())
    checksum = xxhash.xxh3_128_hexdigest((finished.parent / "my survey.dta").read_bytes())
    assert manifest["input"]["checksum"] == f"xxh128:{checksum}"
    assert manifest["versions"]["pandas"] == pd.__version__


def test_the_resolved_config_repeats_the_run(finished):
    sources = find_sources(
        check(Config, read_config(finished / "config.resolved.yaml")), [finished]
    )
    assert [each.problem for each in sources] == [""] * 4
    assert sources[0].settings.mrbi_model == "parity"


def test_every_audit_table_of_simulated_data_says_so(finished):
    for path in (finished / "my survey").rglob("*.csv"):
        assert "simulated" in path.read_text(encoding="utf-8"), path


def test_filters_and_totals_can_be_checked_against_the_microdata(finished):
    folder = finished / "my survey"
    women = pd.read_stata(folder / "microdata/women.dta")
    old = women[women["age"] >= 45]
    step = pd.read_csv(folder / "3_select/selection.csv").query("selection == 'age45'").iloc[0]
    assert (step["kept"], step["dropped"]) == (len(old), len(women) - len(old))
    totals = pd.read_csv(folder / "4_totals/birth_order/birth_orders.csv")
    first, second = totals.query("by == 'total' and case == 'age45'")["order_births"][:2]
    assert first == pytest.approx(old["weight"][old["parity"] > 0].sum())
    ratio = pick(read_estimates(folder), "cohort", "ppr", "age45")["estimate"][1]
    assert ratio == pytest.approx(second / first)


def test_comparison_tables_set_each_tfr_against_the_observed(finished):
    folder = finished / "my survey"
    rows = read_estimates(folder)
    table = pd.read_csv(folder / "6_compare/parities_by_cases.csv")
    column = table.query("by == 'total' and method == 'singh'").set_index("Parity")["obi60"]
    ours, observed = pick(rows, "singh", "tfr", "obi60"), pick(rows, "direct", "tfr")
    assert column["% difference"] == pytest.approx(
        100 * (ours["estimate"] / observed["estimate"] - 1)
    )
    assert column["2 to 3"] == pytest.approx(pick(rows, "singh", "ppr", "obi60")["estimate"][2])
