"""Finding the figure that a user asks for, in a results folder or in what `estimate` returned."""

import json
from os import PathLike
from pathlib import Path
from typing import NamedTuple, TypeAlias

import pandas as pd
import yaml

from parityflow.errors import ParityflowError, suggest
from parityflow.figures.gallery import Exhibit, Gallery
from parityflow.pipeline.store import layout
from parityflow.report.charts.catalogue import CHARTS, FROM_FILES, NEEDS
from parityflow.report.results.load import load_results
from parityflow.report.results.survey import TOTAL, Group, Results
from parityflow.report.wording import words

Source: TypeAlias = str | PathLike[str] | pd.DataFrame
_NEEDED_COLUMNS = (
    *("survey", "by", "group", "method", "case", "measure", "parity"),
    *("estimate", "se", "lower", "upper", "n", "flag"),
)


class Request(NamedTuple):
    """One group of one survey, and where its figures are found."""

    gallery: Gallery
    results: Results
    group: Group
    is_in_memory: bool = False

    def exhibit(self, name: str) -> Exhibit:
        """The figure of this name, or an error that says why there is none."""
        if found := self.gallery.find(name, self.results, self.group):
            return found
        whose = words.whose(self.results, self.group)
        if self.results.is_too_small(self.group):
            raise ParityflowError(f"No figure is drawn for {whose}, which has too few women.")
        if self.is_in_memory and name in FROM_FILES:
            raise ParityflowError(
                f"The figure '{name}' needs tables that `estimate` does not return. Run "
                "`parityflow run`, and give its results folder."
            )
        available = list(self.gallery.titles(self.results, self.group))
        if name.startswith("map_"):
            notes = self.gallery.maps.notes(self.results)
            causes = [f"There is no map '{name}' for {whose}.", *notes]
            if any(each.startswith("map_") for each in available):
                causes.append("A measure is mapped only if some area's sample is large enough.")
            elif self.gallery.all_maps(self.results, TOTAL):
                causes.append("A group is mapped if `by` crosses it with the areas.")
            elif not notes:
                causes.append("A map needs `boundaries`, or the states of an NFHS round.")
        elif name in CHARTS:
            causes = [
                f"The figure '{name}' has nothing to show for {whose}. It needs {NEEDS[name]}.",
                "Estimates that rest on too few women are never drawn.",
            ]
        else:
            causes = [f"There is no figure '{name}'.", suggest(name, available)]
        others = f"These can be drawn: {', '.join(available)}." if available else ""
        raise ParityflowError(words.sentences(*causes, others))


def open_source(source: Source, survey: str | None, group: str) -> Request:
    if isinstance(source, pd.DataFrame):
        results = _from_estimates(source, survey)
        return Request(Gallery(lambda: [results]), results, _group(results, group), True)
    out = Path(source)
    if (out / "survey.json").is_file():  # one survey's folder
        out, survey = out.resolve().parent, survey or out.resolve().name
    names = _surveys_in(out)
    name = _survey(str(out), names, _survey_folders(out), survey)
    results = load_results(out / name)

    def load_run() -> list[Results]:
        run = names if name in names else [name]
        return [results if each == name else load_results(out / each) for each in run]

    return Request(Gallery(load_run), results, _group(results, group))


def _from_estimates(rows: pd.DataFrame, survey: str | None) -> Results:
    lacking = [column for column in _NEEDED_COLUMNS if column not in rows]
    if "survey" not in rows.attrs or lacking:
        raise ParityflowError(
            "This table is not as `estimate` returned it, so its small groups cannot be found and "
            "hidden. Give what `estimate` returned, or a results folder."
        )
    described = json.loads(rows.attrs["survey"])
    # An extract of several samples gives one table, with a description of each.
    samples = described if isinstance(described, list) else [described]
    names = [each["name"] for each in samples]
    about = samples[names.index(_survey("The table", names, names, survey))]
    if len(samples) > 1:
        rows = rows[rows["survey"] == about["name"]]
    tables = {
        "estimates.csv": rows.fillna({"flag": ""}),
        "3_select/groups.csv": pd.DataFrame(about["groups"]) if about.get("groups") else None,
        "3_select/areas.csv": pd.DataFrame(about["areas"]) if about.get("areas") else None,
    }
    return Results(about, lambda path, *_, **__: tables.get(path))


def _survey_folders(out: Path) -> list[str]:
    return sorted(path.parent.name for path in out.glob("*/survey.json"))


def _surveys_in(out: Path) -> list[str]:
    """The surveys of the latest run. The folder may also hold those of earlier runs."""
    found = _survey_folders(out)
    if not found:
        raise ParityflowError(
            f"{out} is not a results folder. Run `parityflow run`, and give the folder it writes."
        )
    try:
        config = yaml.safe_load((out / layout.RESOLVED_CONFIG).read_text(encoding="utf-8"))
        return [name for name in config["run"] if name in found] or found
    except (OSError, ValueError, yaml.YAMLError, LookupError, TypeError):
        return found


def _survey(source: str, names: list[str], present: list[str], asked: str | None) -> str:
    """The survey asked for among those `present`, or else the only one of `names`."""
    if asked is None and len(names) > 1:
        raise ParityflowError(
            f"{source} holds {', '.join(names)}. Choose one with --survey, or in Python `survey=`."
        )
    if asked is None:
        return names[0]
    matches = [name for name in present if name.casefold() == asked.casefold()]
    if not matches:
        raise ParityflowError(f"{source} has no survey '{asked}'. {suggest(asked, present)}")
    return asked if asked in matches else matches[0]


def _group(results: Results, asked: str) -> Group:
    """Find a group by its label in `estimates.csv`, or by `grouping=label`, ignoring capitals."""
    asked = str(asked)
    if asked == TOTAL.label:
        return results.main_group
    groups = list(filter(results.can_name, results.groups))
    for same in (str, str.casefold):
        matches = [g for g in results.groups if same(asked) in (same(g.label), same("=".join(g)))]
        # A state that was never divided is also a merged region, with the same women.
        matches = [g for g in matches if "merged_region" not in g.by] or matches
        if len(matches) == 1:
            return matches[0]
        if matches:
            choices = " or ".join(f"'{'='.join(group)}'" for group in matches)
            raise ParityflowError(f"Several groups are called '{asked}'. Ask for {choices}.")
    nearest = suggest(asked, (group.label for group in groups))
    raise ParityflowError(f"{results.name} has no group '{asked}'. {nearest}")
