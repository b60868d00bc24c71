import re
from pathlib import Path

import pytest
from support import command

from parityflow import ParityflowError
from parityflow.config.load import assign, check, read_config
from parityflow.config.model import Config
from parityflow.config.sources import find_sources
from parityflow.simulation.settings import Simulation
from parityflow.simulation.write import write_survey

ROOT = Path(__file__).parents[2]


def sources(folder, text, *assignments):
    (folder / "config.yaml").write_bytes(text.encode() if isinstance(text, str) else text)
    keys = assign(read_config(folder / "config.yaml"), assignments)
    return find_sources(check(Config, keys), [folder])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("growth_rte: 0.01", "'growth_rte'.*'growth_rate'"),
        ("surveys: {nfhs3: {horizn: 96}}", "'surveys.nfhs3.horizn'.*'horizon'"),
        ("surveys: {a: {simulate: {woman: 500}}}", "woman'.*'women'"),
        ("twins: delivery", "'twins'.*'deliveries'"),
        ("methods: [kaplan_mayer]", "'methods'.*'kaplan_meier'"),
        ("methods: [xyz]", "valid ones include 'direct', 'cohort'"),
        ("figures: {caption: no}", "'figures.caption'.*'captions'"),
        ("surveys: {nfhs3: {figures: {dip: 90}}}", "figures.dip'.*'dpi'"),
        ("boundaries: {region: {fil: a.zip}}", "fil'.*'file'"),
        ("categories: {x: {low: {v106: {maxi: 0}}}}", "maxi'.*'max'"),
        ("figures:", "'figures': it is empty"),
        ("figures: false", "'figures'.*keys and their values"),
        ("run: [nfhs_3]", "'nfhs_3'.*'nfhs3'"),
        ("growth_rate: 1.6", "'growth_rate'.*less than or equal to 0.1"),
        ("p0: true", "'p0'.*number"),
        ("cases: {old: {age: {minimum: 45}}}", "minimum'.*'min'"),
        ("cases: {old: {age: {min: 45, max: 40}}}", "min is above max"),
        ("cases: {old: 'age >= 45'}", "'cases.old'"),
        ("p0: 0.9\np0: 0.8", "line 2.*given twice"),
        ("surveys:\n\tnfhs3: {}", "line 2.*spaces, not tabs"),
        ("surveys: {../up: {simulate: {}}}", "cannot serve as a name"),
        ("p0: !!python/object/apply:os.getcwd []", "cannot be read"),
        ("cox_parities: [1, 12]", "'cox_parities', item 2: '12' is refused"),
        ("growth_rate: {Goa: true}", "'growth_rate.Goa': 'True' is refused"),
        ("trend_windows: 10", "trend_windows is 10"),
        ("by: &a [*a]", "line 1.*limit of 5,000 values"),
        pytest.param("\nby: " + "[" * 100_000, "line 2.*limit of 20 levels", id="deep"),
        pytest.param(
            "a0: &a0 [1, 2, 3, 4]\n"
            + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(10)),
            "limit of 5,000 values",
            id="aliases",
        ),
        pytest.param("#" * 1_000_001, "over the limit", id="large"),
    ],
)
def test_a_mistake_is_named_with_its_remedy(tmp_path, text, said):
    with pytest.raises(ParityflowError, match=said):
        sources(tmp_path, text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_config_saved_by_notepad(tmp_path, encoding):
    (tmp_path / "données").mkdir()
    (tmp_path / "données/a.dta").touch()
    text = "run: [mine]\r\nsurveys:\r\n  mine: {file: données\\a.dta, p0: 0.97}\r\n"
    (source,) = sources(tmp_path, text.encode(encoding))
    assert (source.file, source.settings.p0) == (tmp_path / "données/a.dta", 0.97)


def test_a_survey_overrides_the_defaults_and_the_command_line_both(tmp_path):
    text = "run: [a, b]\np0: 0.9\nsurveys: {a: {simulate: {}, p0: 0.8}, b: {simulate: {}}}"
    assert [each.settings.p0 for each in sources(tmp_path, text)] == [0.8, 0.9]
    assert [each.settings.p0 for each in sources(tmp_path, text, "p0=0.7")] == [0.7, 0.7]


@pytest.mark.parametrize(
    ("surveys", "names"),
    [
        ("{a: {file: a.dta}, nfhs3: {p0: 0.9}, b: {simulate: {}}}", ["a", "b"]),
        ("{simulated: {simulate: {}}, a: {file: a.dta}}", ["simulated"]),
        ("{nfhs3: {p0: 0.9}}", ["simulated"]),
    ],
)
def test_without_run_a_configs_own_surveys_are_run(tmp_path, surveys, names):
    assert [each.name for each in sources(tmp_path, f"surveys: {surveys}")] == names


def test_a_surveys_own_category_joins_the_others(tmp_path):
    text = "run: a\ncategories: {x: {low: {v106: 0}}, y: {low: {v106: 0}}}\n"
    text += "surveys: {a: {simulate: {}, categories: {y: {high: {v106: 3}}}}}"
    categories = sources(tmp_path, text)[0].settings.categories
    assert {name: list(labels) for name, labels in categories.items()} == {
        "x": ["low"],
        "y": ["high"],
    }


def test_a_round_is_found_by_its_contents_or_else_asked_for(tmp_path):
    write_survey(Simulation(women=200, states=1, round="nfhs4"), tmp_path / "data_raw/x/new.zip")
    text = (ROOT / "config/config.yaml").read_text(encoding="utf-8")
    missing, found = sources(tmp_path, text, "run=[nfhs3, nfhs4]")
    assert found.file.name == "new.zip"
    assert re.search("DHS Program.*IAIR52DT.ZIP.*data_raw", missing.problem)


def test_a_folder_or_pattern_gives_a_survey_for_each_file(tmp_path):
    for name in ("one/a.dta", "one/B.ZIP", "one/notes.md", "two/a.dta"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    assert {each.name for each in sources(tmp_path, "run: [one]")} == {"a", "B"}
    assert [each.name for each in sources(tmp_path, "run: ['*/a.dta']")] == ["a", "a_2"]


def test_a_bad_config_stops_the_command_before_any_job(tmp_path):
    assert "Wrote" in command("init", folder=tmp_path).stdout
    done = command("run", "--set", "twin=births", folder=tmp_path, succeeds=False)
    assert done.stderr == "Error: Unknown config key 'twin'. The nearest valid one is 'twins'.\n"
    assert not (tmp_path / "results").exists()
