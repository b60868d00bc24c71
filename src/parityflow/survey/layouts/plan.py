"""Deciding from the tables' headers which column holds each variable, before any row is read."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from parityflow.errors import ParityflowError, suggest
from parityflow.read.names import normalise
from parityflow.read.tables import FileTable, Table
from parityflow.survey.layouts.layout import Columns, Counterpart, Layout, find_slots
from parityflow.survey.layouts.recognise import Tables, recognise
from parityflow.survey.layouts.settings import (
    ColumnSource,
    LayoutSettings,
    YearAndMonth,
    source_columns,
)
from parityflow.survey.layouts.variables import (
    ALTERNATIVES,
    MEANINGS,
    NAMED_VARIABLES,
    PER_BIRTH,
    REQUIRED,
    present,
    slot_columns,
    stem,
)

_DHS_NAME = re.compile(r"[a-z]{1,2}\d+[a-z0-9_]*|awfact[a-z]")
_SURVEY_CODE = re.compile(r"[a-z]{2}\d?")
_SLOTS_OR_BIRTHS = (
    " Write * in place of the birth's number, as in `b3: child*_date`. If the births are in a "
    "second table, name it in `births`."
)


class Origin(NamedTuple):
    """Where one of our columns comes from."""

    source: ColumnSource  # in normalised names
    shown: str  # the name that messages give it
    counterpart: Counterpart | None = None  # None if the user named it


@dataclass(frozen=True)
class Plan:
    """What to read from a survey's tables. Making one checks that they can serve."""

    layout: Layout
    tables: Tables
    settings: LayoutSettings
    extra: Sequence[str]  # further variables that the config uses

    @classmethod
    def checked(cls, tables: Tables, settings: LayoutSettings, extra: Sequence[str]) -> "Plan":
        plan = cls(recognise(tables.women.info.columns, settings), tables, settings, extra)
        try:
            plan._check_tables()
        except ParityflowError:
            if plan._fits_the_other_way_round():
                raise _wrong_way_round(tables) from None
            raise
        plan._check_extra()
        return plan

    def women(self, values: Columns | None = None) -> dict[str, Origin]:
        """Our columns of the women's table. With `values`, an empty column is passed over."""
        table, is_wide = self.tables.women, self.tables.births is None
        found = self._origins(table, values, lambda name: is_wide or name not in PER_BIRTH, is_wide)
        if self.settings.weights == "equal":
            found.pop("v005", None)
        wanted = [name for name in self.extra if name in table.info.columns]
        found = {name: Origin(name, name) for name in wanted} | found
        position = {name: number for number, name in enumerate(table.info.columns)}
        in_file_order = sorted(found, key=lambda n: position[source_columns(found[n].source)[0]])
        return {name: found[name] for name in in_file_order}

    def births(self, women_values: Columns | None = None) -> dict[str, Origin]:
        """Our columns of the births' table, if there is one."""
        if self.tables.births is None:
            return {}
        return self._origins(self.tables.births, women_values, PER_BIRTH.__contains__, False)

    def keys(self) -> dict[str, str]:
        """The women's key columns, each with its match among the births'."""
        women, births = self.tables
        if births is None:
            return {}
        keys = self.settings.join or self._default_keys(women, births)
        for table, names in ((women, keys), (births, keys.values())):
            if absent := next((name for name in names if name not in table.info.columns), None):
                raise ParityflowError(
                    f"The tables are joined on '{absent}', which is not in {table.name}. Set "
                    "`join` to the columns that identify the mother in both tables, or to "
                    f"{{WOMEN'S COLUMN: BIRTHS' COLUMN}}. {suggest(absent, table.info.columns)}"
                )
        return keys

    @property
    def survey_code(self) -> str | None:
        """The code that `columns.v000` gives in place of a column, such as MX for Mexico."""
        given = self.settings.columns.get("v000")
        name = normalise(given) if isinstance(given, str) else ""
        is_code = _SURVEY_CODE.fullmatch(name) and name not in self.tables.women.info.columns
        return name.upper() if is_code else None

    def candidates(self) -> set[str]:
        """Every column of the women's table that `women` may choose once it has the values."""
        columns = self.tables.women.info.columns
        names = {
            name.lower() for each in self.layout.variables(columns).values() for name in each.names
        }
        planned = {name for each in self.women().values() for name in source_columns(each.source)}
        return (names | planned | self.layout.also_reads(columns)) & set(columns)

    def own_names(self, found: Mapping[str, Origin]) -> dict[str, str]:
        """What messages should call each of DHS's variables, where that is something else."""
        counterparts = self.layout.variables(self.tables.women.info.columns)
        names = {name: self.layout.absent_name(name, text) for name, text in MEANINGS.items()}
        renamed = {v: each.names[0] for v, each in counterparts.items() if each.names[0] != v}
        has = {stem(name): origin.shown for name, origin in found.items()}
        if "education" in has:
            has.setdefault("v106", has["education"])
        known = renamed | has
        for first, second in ALTERNATIVES:
            if either := has.get(first) or has.get(second):
                # A DHS file's own names are right as they are.
                if either not in (first, second) or names[first] != first:
                    known |= {name: either for name in (first, second) if name not in has}
            elif (either := renamed.get(first) or renamed.get(second) or names[first]) != first:
                known |= {first: either, second: either}
        everything = names | {name: own for name, own in known.items() if name != "education"}
        return {name: own for name, own in everything.items() if own != name}

    def check_required(self, women: Collection[str], births: Collection[str]) -> None:
        """Refuse tables in which only these of our columns were found."""
        held = present(women) | set(births)
        if self.settings.weights == "equal":
            held.add("v005")
        missing = {name: meaning for name, meaning in REQUIRED.items() if name not in held}
        if self.tables.births is not None and list(missing) == ["b3"]:
            usual = self.layout.variables(self.tables.women.info.columns).get("b3")
            names = [name for name in usual.names if "*" not in name] if usual else []
            raise ParityflowError(
                f"The table of births, {self.tables.births.name}, lacks {REQUIRED['b3']}"
                + (f" ({' or '.join(names)})" if names else "")
                + ". Name their column under `columns`, as `b3: COLUMN` or "
                "`b3: {year: COLUMN, month: COLUMN}`."
            )
        if missing:
            raise ParityflowError(self.layout.lacks(self.tables.women, missing))

    def _check_tables(self) -> None:
        table, has_births = self.tables.women, self.tables.births is not None
        if not has_births:
            self._refuse_births_alone()
        women = self.women()
        if refusal := self.layout.wrong_kind(table, women, has_births):
            raise ParityflowError(refusal)
        self.check_required(women, self.births())
        dates = slot_columns(women, "b3")
        numbers = [int(column[-2:]) for column in dates]
        if skipped := sorted(set(range(1, max(numbers, default=0))) - set(numbers)):
            shown = women[dates[0]].shown
            pattern = shown if "*" in shown else f"{shown}_*"
            last, gap = (pattern.replace("*", f"{n:02}") for n in (numbers[-1], skipped[0]))
            raise ParityflowError(
                f"{table.name} has {last} but not {gap}, so births are missing. Make the extract "
                f"again with every {shown} column."
            )

    def _refuse_births_alone(self) -> None:
        table, dates = self.tables.women, self.settings.columns.get("b3")
        columns = table.info.columns
        names = source_columns(dates) if dates else []
        if names and all(n in columns and not find_slots("b3", n, columns) for n in names):
            raise ParityflowError(
                f"`columns.b3` names a single date, so {table.name} seems to have one row for each "
                "birth, and no childless women. Give the table of women as the survey's file, and "
                "this one as `births`. If it has one row for each woman, write * in place of the "
                "birth's number, as in `b3: child*_date`."
            )

    def _fits_the_other_way_round(self) -> bool:
        women, births = self.tables
        if births is None or births == women:
            return False
        layout = recognise(births.info.columns, self.settings)
        try:
            Plan(layout, Tables(births, women), self.settings, ())._check_tables()
        except ParityflowError:
            return False
        return True

    def _check_extra(self) -> None:
        found, table = self.women(), self.tables.women
        for name in self.extra:
            # An absent DHS variable only switches things off. Any other word is probably mistyped.
            if name not in found and not _DHS_NAME.fullmatch(name):
                raise ParityflowError(
                    f"The config uses '{name}', which is not a variable of {table.name}. "
                    + suggest(name, [*NAMED_VARIABLES, *table.info.columns])
                )

    def _default_keys(self, women: Table, births: Table) -> dict[str, str]:
        if identifier := self.settings.columns.get("caseid"):
            return {name: name for name in source_columns(identifier)}
        return self.layout.join(women.info.columns, births.info.columns)

    def _origins(
        self,
        table: Table,
        values: Columns | None,
        is_wanted: Callable[[str], bool],
        in_slots: bool,
    ) -> dict[str, Origin]:
        """The layout's own columns, and then those that the user names, which take their place."""
        columns = table.info.columns
        counterparts = self.layout.variables(self.tables.women.info.columns, values)
        own_values = values if table is self.tables.women else None
        found: dict[str, Origin] = {}
        for variable, counterpart in counterparts.items():
            if is_wanted(variable):
                is_slotted = in_slots and variable in PER_BIRTH
                found |= _of_counterpart(variable, counterpart, columns, own_values, is_slotted)
        # Before DHS-7, which has b19, b11 only repeats the difference between two dates.
        if not any(stem(name) == "b19" for name in found):
            found = {name: origin for name, origin in found.items() if stem(name) != "b11"}

        for variable, source in self.settings.columns.items():
            if not is_wanted(variable):
                continue
            usual = {name: found.pop(name) for name in list(found) if stem(name) == variable}
            if source is not None and not (variable == "v000" and self.survey_code):
                named = _named(variable, source, table, in_slots and variable in PER_BIRTH)
                # Naming the column that would be read anyway keeps the producer's codes.
                is_usual = {n: o.source for n, o in named.items()} == {
                    n: o.source for n, o in usual.items()
                }
                found |= usual if is_usual else named
        return found


def _wrong_way_round(tables: Tables) -> ParityflowError:
    women, births = tables
    assert births is not None
    remedy = "Give the women's table as the survey's file, and the other as `births`."
    if isinstance(women, FileTable) and isinstance(births, FileTable) and women.path == births.path:
        remedy = f"Set `births: {women.member}`."
    return ParityflowError(
        f"The two tables are the wrong way round: {women.name} holds the births and {births.name} "
        f"the women. {remedy}"
    )


def _of_counterpart(
    variable: str,
    counterpart: Counterpart,
    columns: Collection[str],
    values: Columns | None,
    is_slotted: bool,
) -> dict[str, Origin]:
    options = []
    for name in counterpart.names:
        if is_slotted:
            sources = _slots_of(variable, name, columns)
        else:
            sources = {variable: name.lower()} if name.lower() in columns else {}
        shown = f"{name}_*" if is_slotted and name != variable and "*" not in name else name
        if sources:
            options.append({n: Origin(source, shown, counterpart) for n, source in sources.items()})
    if values is not None and len(options) > 1:
        options.sort(
            key=lambda option: not any(values.is_filled(str(o.source)) for o in option.values())
        )
    return options[0] if options else {}


def _slots_of(variable: str, name: str, columns: Collection[str]) -> dict[str, str]:
    # Stata's `reshape wide` writes b31 for b3_01. Only a whole set of such names is trusted.
    is_reshaped = not slot_columns(columns, "b3") and "b31" in columns and "b32" in columns
    if name == variable and not is_reshaped:
        return {column: column for column in slot_columns(columns, variable)}
    return find_slots(variable, name, columns)


def _named(
    variable: str, source: ColumnSource, table: Table, is_slotted: bool
) -> dict[str, Origin]:
    """Our columns for one entry of `columns`."""
    columns = table.info.columns
    if isinstance(source, YearAndMonth):
        typed, shown = [source.year, source.month], f"{source.year}/{source.month}"
    else:
        typed = [source] if isinstance(source, str) else source
        shown = "/".join(typed)
    matches = []
    for name in typed:
        if is_slotted:
            matches.append(find_slots(variable, name, columns))
        else:
            matches.append({variable: normalise(name)} if normalise(name) in columns else {})
        if not matches[-1]:
            raise ParityflowError(
                f"`columns.{variable}` names '{name}', which is not in {table.name}. "
                + suggest(name, columns)
                + (_SLOTS_OR_BIRTHS if is_slotted else "")
            )
    if any(match.keys() != matches[0].keys() for match in matches):
        raise ParityflowError(
            f"`columns.{variable}` names {' and '.join(typed)}, but {table.name} does not "
            "have both for every birth. Make the extract again with all of them."
        )
    found = {}
    for ours in matches[0]:
        names = [match[ours] for match in matches]
        if isinstance(source, YearAndMonth):
            found[ours] = Origin(YearAndMonth(year=names[0], month=names[1]), shown)
        else:
            found[ours] = Origin(names if len(names) > 1 else names[0], shown)
    return found
