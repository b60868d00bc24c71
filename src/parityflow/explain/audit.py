"""Finding one estimate, and reading the audit files behind it."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from parityflow.csvfile import read_csv
from parityflow.errors import ParityflowError, suggest
from parityflow.methods import METHODS, USUAL_METHOD
from parityflow.methods.base.audit_reader import first
from parityflow.methods.base.method import RecordsMethod
from parityflow.pipeline.store import layout
from parityflow.pipeline.store.folder import read_json
from parityflow.pipeline.store.listing import size_and_checksum
from parityflow.totals.spec import TotalsSpec


@dataclass(frozen=True)
class Question:
    """The estimate to explain. A key that is None takes its usual value."""

    survey: str | None
    by: str | None
    group: str | None
    method: str | None
    case: str | None
    measure: str | None
    parity: int | None
    contrast: bool = False


class Audit:
    """The `AuditReader` of one estimate in a results folder. It records the files that it reads."""

    def __init__(self, out: Path, question: Question) -> None:
        out = out if out.exists() else Path(unescaped(str(out)))
        self.folder = out / _survey(out, question.survey)
        self._listed = read_json(self.folder / "manifest.json")["files"]
        self.about = read_json(self.folder / "survey.json")
        self.settings: dict[str, Any] = self.about["settings"]
        self.is_table = self.about["facts"] is None
        self.used: dict[str, pd.DataFrame] = {}
        self.rows = self._find(question)
        self.row = self.rows.iloc[0]
        self.method: str = self.row["method"]
        self.case: str = self.row["case"]
        self.measure: str = self.row["measure"]
        self.parity = None if pd.isna(self.row["parity"]) else int(self.row["parity"])

    def verify(self, name: str) -> Path:
        path = self.folder / name
        if not path.is_file() or size_and_checksum(path)["sha256"] != self._listed[name]["sha256"]:
            raise ParityflowError(
                f"{path} is not the file that these estimates came from. If you edited it, delete "
                "it. Then let `parityflow run` finish, and ask again."
            )
        return path

    def read(self, name: str) -> pd.DataFrame:
        if name not in self.used:
            self.used[name] = read_csv(self.verify(name)).drop(columns="simulated", errors="ignore")
        return self.used[name]

    def own(self, name: str, **keys: object) -> pd.DataFrame:
        """A file's rows for this estimate's group, and for any other keys given."""
        table = self.read(name)
        keys = {"by": self.row["by"], "group": self.row["group"], **keys}
        for column, value in keys.items():
            table = table[table[column] == value]
        return table.drop(columns=list(keys))

    def totals_file(self, name: str) -> str:
        return f"{layout.TOTALS}/{METHODS[self.method].family}/{name}.csv"

    def workings_file(self, name: str) -> str:
        family = "table" if self.is_table else METHODS[self.method].family
        return f"{layout.ESTIMATES}/{family}/{name}.csv"

    def totals(self, spec: TotalsSpec, **keys: object) -> pd.DataFrame:
        return self.own(self.totals_file(spec.name), **keys)

    def has_totals(self, spec: TotalsSpec, case: str) -> bool:
        file = self.totals_file(spec.name)
        return file in self._listed and bool((self.read(file)["case"] == case).any())

    def has_workings(self, name: str) -> bool:
        return self.workings_file(name) in self._listed

    def workings(self, name: str, **keys: object) -> pd.DataFrame:
        keys = {"method": self.method, "case": self.case} | keys
        return self.own(self.workings_file(name), **keys)

    def estimates(self, **keys: object) -> pd.DataFrame:
        return self.own("estimates.csv", **{"method": self.method, "case": self.case} | keys)

    def constants(self) -> pd.DataFrame:
        return self.own(self.workings_file("constants")).set_index("constant")

    def sibling(self, measure: str, parity: int | None = None) -> float:
        """Another estimate of the same method and case."""
        rows = self.estimates(measure=measure)
        return first((rows if parity is None else rows[rows["parity"] == parity])["estimate"])

    def _find(self, question: Question) -> pd.DataFrame:
        model = METHODS.get((question.method or "").lower())
        if isinstance(model, RecordsMethod):
            rows = self.read(model.file).assign(
                method=model.name, case="all", measure=model.measure
            )
            if rows.empty:
                raise ParityflowError(
                    f"This survey has no {model.title}. See its notes, and `methods`."
                )
        elif question.contrast:
            if "contrasts.csv" not in self._listed or (rows := self.read("contrasts.csv")).empty:
                raise ParityflowError(
                    "These results have no contrasts. Run a survey with groups to compare, and "
                    "with some of `contrast_methods`."
                )
        else:
            rows = self.read("estimates.csv")
        rows = _narrow(rows, "by", question.by, keep_all=True)
        rows = _narrow(rows, "group", question.group)
        if len(groupings := rows["by"].unique()) > 1:
            raise ParityflowError(f"That group is in {' and '.join(groupings)}. Choose with --by.")
        rows = _narrow(rows, "method", question.method, USUAL_METHOD)
        if question.measure and not question.case:  # not every case has every measure
            rows = _narrow(rows, "measure", question.measure)
        rows = _narrow(rows, "case", question.case, METHODS[rows["method"].iloc[0]].usual_case)
        with_parity = rows["parity"].notna()
        if question.parity is not None:
            if not with_parity.any():
                raise ParityflowError("This method and case have no parities. Leave out --parity.")
            rows = rows[with_parity]
        elif question.measure is None and not with_parity.all():
            rows = rows[~with_parity]
        usual_measure = "tfr" if question.parity is None else "ppr"
        rows = _narrow(rows, "measure", question.measure, usual_measure)
        if rows["parity"].notna().any():
            parities = ", ".join(f"{each:g}" for each in rows["parity"].unique())
            rows = rows[rows["parity"] == question.parity]
            if rows.empty:
                raise ParityflowError(f"Choose one of the parities {parities} with --parity.")
        return rows


def _survey(out: Path, name: str | None) -> str:
    names = sorted(manifest.parent.name for manifest in out.glob("*/manifest.json"))
    if not names:
        raise ParityflowError(f"{out} holds no results. Run `parityflow run`, or give its --out.")
    if name is None and len(names) > 1:
        raise ParityflowError(f"{out} holds {', '.join(names)}. Choose one with --survey.")
    return names[0] if name is None else _match("survey", name, names)


def unescaped(text: str) -> str:
    """Undo the report's escapes, as {U+0024} for $. Shells quote such signs differently."""
    return re.sub(r"\{U\+((?:10|[0-9A-F])?[0-9A-F]{4})\}", lambda code: chr(int(code[1], 16)), text)


def _match(option: str, asked: str, choices: list[str]) -> str:
    """The choice that was asked for, ignoring letter case. `?` stands for any character."""
    if asked not in choices:
        asked = unescaped(asked)
    form = re.compile(re.escape(asked).replace(r"\?", "."), re.IGNORECASE | re.DOTALL)
    matches = [asked] if asked in choices else [each for each in choices if form.fullmatch(each)]
    if len(matches) != 1:
        found = f"fits {' and '.join(matches)}" if matches else "is not among these results"
        raise ParityflowError(f"--{option} '{asked}' {found}. {suggest(asked, choices)}")
    return matches[0]


def _narrow(
    rows: pd.DataFrame,
    column: str,
    asked: str | None,
    usual: str | None = None,
    keep_all: bool = False,
) -> pd.DataFrame:
    choices = list(rows[column].unique())
    if not choices:
        raise ParityflowError("This survey has no estimates. See the notes in its report.")
    if asked is None:
        return (
            rows if keep_all else rows[rows[column] == (usual if usual in choices else choices[0])]
        )
    return rows[rows[column] == _match(column, asked, choices)]
