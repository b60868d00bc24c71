"""Using geography to tell a place from another of the same name.

A survey's regions lie in one country, and a state's districts lie together. All distances here are
between convex hulls, which are quick to measure however detailed the outlines are.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.maps.match.names import (
    OTHER_NAME,
    SAME,
    SPELLING,
    equal_names,
    equivalent_names,
    is_name,
    is_placeholder,
    misspelt_names,
    plain,
)
from parityflow.maps.match.pairing import Match, names_of
from parityflow.maps.match.spelling import parse
from parityflow.maps.places import Geography, Place

_BY_NAME = (SAME, OTHER_NAME, SPELLING)
_COUNTRY_FIELD = re.compile(r"country.*|cntry.*|name_0|admin|adm0_(name|en)|shapegroup", re.I)
_NO_COUNTRY = re.compile(r"Z\d\d|NA|")  # GADM gives disputed land a code such as Z07
# India's territories whose districts are islands, or enclaves in other states.
_SCATTERED = (
    "Andaman & Nicobar Islands",
    "Dadra & Nagar Haveli and Daman & Diu",
    "Daman & Diu",
    "Puducherry",
)
# In widths of a typical district: the gap between neighbours that a careless outline may leave,
# and the gap that one unmatched district may leave.
_TOUCHING, _REACH = 0.05, 1.5
_SURE_CLUSTER = 3  # this many of a state's names are unlikely to lie together by chance
_FEWEST_TO_JUDGE_LEVEL = 4  # regions
_DISTRICTS_PER_REGION = 3  # a file of districts has at least this many areas for each region


def check_namesakes(found: Match, geography: Geography, geometries: Array) -> None:
    """Undo the pairs by name that geography contradicts, and make those that it decides."""
    if not any(found.pairing.how[row] in _BY_NAME for row in found.pairing.group_of):
        return
    hulls = shapely.convex_hull(geometries)
    _keep_one_country(found)
    if not geography.has_parent_regions:
        _drop_distant_parts(found, hulls)
    elif found.scopes.field is None:
        _DistrictLocator(found, geography, hulls).settle()


def refuse_lower_level(found: Match, geography: Geography, geometries: Array) -> None:
    """Refuse a file of districts for a survey's regions.

    In many countries each region is named after one of its districts, so the names all match. But
    those districts are few among the file's areas, and lie apart, whereas regions adjoin.
    """
    rows_of = _rows_paired_by_name(found)
    rows = [row for own in rows_of.values() for row in own]
    if geography.by != "region" or geography.are_states or len(rows_of) < _FEWEST_TO_JUDGE_LEVEL:
        return
    if len(geometries) < _DISTRICTS_PER_REGION * len(rows):
        return
    hulls = shapely.convex_hull(geometries)
    tree, gap = shapely.STRtree(hulls), _TOUCHING * _width(hulls[rows])
    isolated = 0
    for own in rows_of.values():
        neighbours = set(tree.query(hulls[own], "dwithin", gap)[1].tolist()) - set(own)
        isolated += bool(neighbours) and neighbours.isdisjoint(found.pairing.group_of)
    if 3 * isolated > len(rows_of):
        raise ParityflowError(
            f"The survey's names are on only {len(rows)} of the {len(geometries)} areas of "
            f"{found.layer.name}, and those lie apart, so they may be districts that share their "
            "regions' names. Use a file of regions. If these are the survey's regions, set "
            f"boundaries.region.field to {found.used}."
        )


def _rows_paired_by_name(found: Match) -> dict[str, list[int]]:
    pairing = found.pairing
    return {
        group: named
        for group, rows in pairing.rows_by_group().items()
        if (named := [row for row in rows if pairing.how[row] in _BY_NAME])
    }


def _keep_one_country(found: Match) -> None:
    """Unpair the features that the file's fields put in another country than the rest."""
    rows_of = _rows_paired_by_name(found)
    single = [rows[0] for rows in rows_of.values() if len(rows) == 1]
    fields = found.layer.fields
    countries = [values for name, values in fields.items() if _COUNTRY_FIELD.fullmatch(name)]
    for values in (countries or fields.values()) if single else ():
        known = Counter(values[row] for row in single if not _NO_COUNTRY.fullmatch(values[row]))
        usual, count = (known.most_common(1) or [("", 0)])[0]
        # A field of another name may be the country's if all the unique names share its value.
        is_country = 3 * count > 2 * len(single) if countries else count == len(single) >= 3
        for rows in rows_of.values() if is_country else ():
            abroad = [
                r for r in rows if values[r] != usual and not _NO_COUNTRY.fullmatch(values[r])
            ]
            if abroad and (countries or len(abroad) < len(rows)):
                reason = f"in doubt: the area of this name is in {values[abroad[0]]}"
                found.pairing.remove([r for r in abroad if r in found.pairing.group_of], reason)


def _width(hulls: Array) -> float:
    """The width of a typical hull: the square root of the median area."""
    return float(np.median(shapely.area(hulls)) ** 0.5)


def _clusters(hulls: Array, reach: float) -> Array:
    """A number for each hull, shared by those that are linked by gaps within `reach`."""
    links = shapely.STRtree(hulls).query(hulls, "dwithin", reach)
    graph = coo_array((np.ones(links.shape[1]), tuple(links)), shape=(len(hulls), len(hulls)))
    return connected_components(graph, directed=False)[1]


def _drop_distant_parts(found: Match, hulls: Array) -> None:
    """Features of one name are parts of one region, unless one lies among the survey's other
    regions and another lies far off among unmatched land, as Zambia's Western does for Ghana."""
    rows_of = _rows_paired_by_name(found)
    single = [rows[0] for rows in rows_of.values() if len(rows) == 1]
    unmatched = [row for row in range(len(hulls)) if row not in found.pairing.group_of]
    if not single:
        return
    width = _width(hulls[single])
    surveyed, other_land = shapely.STRtree(hulls[single]), shapely.STRtree(hulls[unmatched])
    for rows in (rows for rows in rows_of.values() if len(rows) > 1):
        far = [r for r in rows if not len(surveyed.query(hulls[r], "dwithin", _REACH * width))]
        foreign = [r for r in far if len(other_land.query(hulls[r], "dwithin", _TOUCHING * width))]
        if len(far) < len(rows):
            found.pairing.remove(foreign, "")


class _Candidate(NamedTuple):
    """Features of one name that lie together, and so are one area."""

    rows: tuple[int, ...]
    how: str


class _DistrictLocator:
    """Pairs districts with a file that has no field of states.

    Names with only one candidate show where each state lies. The other names then take the one
    candidate that lies in their state.
    """

    def __init__(self, found: Match, geography: Geography, hulls: Array) -> None:
        self.found, self.pairing, self.hulls = found, found.pairing, hulls
        self.tree = shapely.STRtree(hulls)
        self.state_of = {place.group: place.region for place in geography.places}
        self.directions = defaultdict(set)
        for place in (place for place in geography.places if _is_direction(place.name)):
            self.directions[place.region].add(parse(place.name))
        self.scattered = _SCATTERED if geography.in_india else ()
        self.touching = _TOUCHING * _width(hulls[~shapely.is_empty(hulls)])
        by_name = _rows_paired_by_name(found)
        settled = found.given | (self.pairing.groups - by_name.keys())
        places = [p for p in geography.places if p.group not in settled and is_name(p.name)]
        self.candidates = self._find_candidates(places, geography, by_name)

    def settle(self) -> None:
        self._keep_unique_pairs()
        self._drop_outliers(set(self.state_of.values()))
        self._pair_by_location()
        self._pair_remaining_states()
        paired = self.pairing.groups
        for group, candidates in self.candidates.items():
            if group not in paired and candidates:
                self.pairing.reasons[group] = self._reason(group)

    def _find_candidates(
        self, places: Sequence[Place], geography: Geography, by_name: dict[str, list[int]]
    ) -> dict[str, list[_Candidate]]:
        labels = self.found.labels
        rows_called = defaultdict(list)
        for row in np.flatnonzero(~shapely.is_empty(self.hulls)).tolist():
            rows_called[plain(labels[row])].append(row)
        areas = {
            labels[rows[0]]: self._areas(rows) for key, rows in rows_called.items() if is_name(key)
        }
        ours = {i: names_of(p, geography, self.found.scopes) for i, p in enumerate(places)}
        equal, equivalent = equal_names(ours, areas), equivalent_names(ours, areas, False)
        known = {name for names in (*equal.values(), *equivalent.values()) for name in names}
        misspelt = misspelt_names(ours, areas.keys() - known)
        candidates = {}
        for i, place in enumerate(places):
            how_of: dict[tuple[int, ...], str] = {}
            for how, names in ((SAME, equal), (OTHER_NAME, equivalent), (SPELLING, misspelt)):
                for rows in (rows for name in names.get(i, ()) for rows in areas[name]):
                    how_of.setdefault(rows, how)
            # The pair may have been made through another field, such as one of former names.
            listed = {row for rows in how_of for row in rows}
            for rows in self._areas([r for r in by_name.get(place.group, ()) if r not in listed]):
                how_of[rows] = self.pairing.how[rows[0]]
            candidates[place.group] = [_Candidate(*each) for each in how_of.items()]
        return candidates

    def _areas(self, rows: list[int]) -> list[tuple[int, ...]]:
        if len(rows) < 2:
            return [tuple(rows)] if rows else []
        cluster = _clusters(self.hulls[rows], 10 * self.touching)
        return [tuple(np.compress(cluster == each, rows).tolist()) for each in np.unique(cluster)]

    def _free(self, group: str) -> list[_Candidate]:
        taken = self.pairing.group_of
        return [c for c in self.candidates[group] if not any(row in taken for row in c.rows)]

    def _keep_unique_pairs(self) -> None:
        """Undo the pairs whose name is ambiguous, so that the rest show where each state lies.

        A name is ambiguous if it has several candidates, or is only a direction, such as "East".
        """
        for group, rows in self.pairing.rows_by_group().items():
            candidates = _best_candidates(self.candidates.get(group, []))
            if len(candidates) > 1 or (candidates and _is_direction(self.found.labels[rows[0]])):
                self.pairing.remove(rows, "")

    def _rows_by_state(self) -> dict[str, list[int]]:
        rows = defaultdict(list)
        for row, group in self.pairing.group_of.items():
            rows[self.state_of[group]].append(row)
        return rows

    def _reach(self, rows: list[int]) -> float:
        """The widest gap to expect between a state's districts. It is wider where they are islands,
        or where the survey sampled only some of them."""
        own = self.hulls[rows]
        reach = _REACH * _width(own)
        if len(rows) > _SURE_CLUSTER:
            _, gaps = shapely.STRtree(own).query_nearest(
                own, return_distance=True, exclusive=True, all_matches=False
            )
            reach = max(reach, 3 * np.median(gaps)) if len(gaps) else reach
        return reach

    def _is_enclave(self, rows: Sequence[int], state: str) -> bool:
        """Whether the area has neighbours, and all of them are known to be in other states."""
        near = set(self.tree.query(self.hulls[list(rows)], "dwithin", self.touching)[1]) - {*rows}
        groups = [self.pairing.group_of.get(row) for row in near]
        return bool(groups) and all(g is not None and self.state_of[g] != state for g in groups)

    def _is_offshore(self, rows: list[int], mainland: list[int]) -> bool:
        """Whether the area touches no other, and is no farther from its state than that is wide."""
        if {*self.tree.query(self.hulls[rows], "dwithin", self.touching)[1]} - {*rows}:
            return False
        state = shapely.geometrycollections(self.hulls[mainland])
        return bool(shapely.distance(self.hulls[rows], state).min() <= _width(state))

    def _drop_outliers(self, states: Iterable[str]) -> None:
        """Unpair the districts that lie apart from the rest of their state."""
        rows_of, outliers = self.pairing.rows_by_group(), []
        by_state = self._rows_by_state()
        for state in states:
            rows = by_state[state]
            groups = {self.pairing.group_of[row] for row in rows}
            if len(groups) < 2 or state in self.scattered:
                continue
            cluster = _clusters(self.hulls[rows], self._reach(rows))
            sizes = np.bincount(cluster)
            is_main = (sizes >= _SURE_CLUSTER) | (2 * sizes > len(rows))
            main = np.compress(is_main[cluster], rows).tolist()
            in_main = set(main)
            for group in groups & self.candidates.keys():
                own = rows_of[group]
                is_near = own[0] in in_main or (bool(main) and self._is_offshore(own, main))
                if not is_near or self._is_enclave(own, state):
                    outliers += own
        self.pairing.remove(outliers, "")

    def _pair_by_location(self) -> None:
        """Pair each remaining district with its only candidate near the rest of its state.

        This is repeated, because each new pair extends a state and rules out a candidate for the
        other districts.
        """
        while True:
            paired, by_state = self.pairing.groups, self._rows_by_state()
            waiting = [g for g in self.candidates if g not in paired and self._free(g)]
            states = {self.state_of[group] for group in waiting} & by_state.keys()
            trees = {state: shapely.STRtree(self.hulls[by_state[state]]) for state in states}
            reach = {state: self._reach(by_state[state]) for state in states}
            near = {
                group: _best_candidates(
                    candidate
                    for candidate in self._free(group)
                    if trees[state].query(self._hulls_of(candidate), "dwithin", reach[state]).size
                    and not self._is_enclave(candidate.rows, state)
                )
                for group in waiting
                if (state := self.state_of[group]) in states
            }
            if not self._pair_uncontested(near):
                return

    def _hulls_of(self, candidate: _Candidate) -> Array:
        return self.hulls[list(candidate.rows)]

    def _pair_remaining_states(self) -> None:
        """A state that has no unique name takes the candidates that are left, if there are several
        and they lie together."""
        located = self._rows_by_state()
        left = {
            g: _best_candidates(self._free(g))
            for g in self.candidates
            if self.state_of[g] not in located
        }
        self._pair_uncontested({g: self._by_directions(g, own) for g, own in left.items()})
        states = {self.state_of[group] for group in left}
        counts = Counter(self.state_of[group] for group in self.pairing.groups)
        self._drop_outliers(states)
        by_state = self._rows_by_state()
        for state in (state for state in states if counts[state] == 1):
            self.pairing.remove(by_state[state], "")

    def _by_directions(self, group: str, candidates: list[_Candidate]) -> list[_Candidate]:
        """Sikkim's North, South, East and West are also Delhi's, but Delhi has a North East too.
        So an area named by a direction alone is taken only if the block of such areas that it lies
        in has exactly the state's directions, and every other block has one that the state lacks.
        """
        labels, ours = self.found.labels, self.directions[self.state_of[group]]
        if not candidates or not all(_is_direction(labels[each.rows[0]]) for each in candidates):
            return candidates
        rows = [row for row, label in enumerate(labels) if _is_direction(label)]
        cluster = _clusters(self.hulls[rows], self.touching)
        possible = {}
        for candidate in candidates:
            block = np.compress(cluster == cluster[rows.index(candidate.rows[0])], rows)
            if (theirs := {parse(labels[row]) for row in block}) <= ours:
                possible[candidate] = theirs
        return list(possible) if list(possible.values()) == [ours] else []

    def _pair_uncontested(self, options: dict[str, list[_Candidate]]) -> bool:
        """Pair each group that has one option, which no other group has, and say if any was."""
        claims = Counter(option.rows for own in options.values() for option in own)
        sure = {g: own[0] for g, own in options.items() if len(own) == 1 == claims[own[0].rows]}
        for group, candidate in sure.items():
            self.pairing.add(candidate.rows, group, candidate.how)
        return bool(sure)

    def _reason(self, group: str) -> str:
        names = [self.found.labels[each.rows[0]] for each in self.candidates[group]]
        if len(names) == 1:
            return f"in doubt: the file's {names[0]} may not be the one in {self.state_of[group]}"
        return f"in doubt: {', '.join(names)}"


def _is_direction(name: str) -> bool:
    return not parse(name).stem and not is_placeholder(name)


def _best_candidates(candidates: Iterable[_Candidate]) -> list[_Candidate]:
    """Drop the candidates that were matched as misspellings, unless there are no others."""
    candidates = list(candidates)
    return [each for each in candidates if each.how != SPELLING] or candidates
