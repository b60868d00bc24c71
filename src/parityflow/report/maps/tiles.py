"""India as one tile for each state, roughly in its place. It draws no boundary."""

from collections.abc import Collection

import shapely

from parityflow.maps.places import parts_of
from parityflow.report.maps.base import Area, BaseMap
from parityflow.survey import india

_UNION = "Dadra & Nagar Haveli and Daman & Diu"
# A state that was divided lies beside the state formed from it, so that one tile can cover both.
_GRID = """
    ..  JK  LA
    PB  CH  HP  UK  ..  SK  ..  AR
    RJ  HR  DL  UP  BR  WB  AS  NL
    ..  GJ  MP  CG  JH  ..  ML  MN
    DD  DN  MH  TG  OD  ..  TR  MZ
    ..  GA  KA  AP
    LD  ..  KL  TN  PY  ..  AN
"""
_STATES = {
    "AN": "Andaman & Nicobar Islands", "AP": "Andhra Pradesh", "AR": "Arunachal Pradesh",
    "AS": "Assam", "BR": "Bihar", "CG": "Chhattisgarh", "CH": "Chandigarh", "DD": "Daman & Diu",
    "DL": "Delhi", "DN": "Dadra & Nagar Haveli", "GA": "Goa", "GJ": "Gujarat",
    "HP": "Himachal Pradesh", "HR": "Haryana", "JH": "Jharkhand", "JK": "Jammu & Kashmir",
    "KA": "Karnataka", "KL": "Kerala", "LA": "Ladakh", "LD": "Lakshadweep", "MH": "Maharashtra",
    "ML": "Meghalaya", "MN": "Manipur", "MP": "Madhya Pradesh", "MZ": "Mizoram", "NL": "Nagaland",
    "OD": "Odisha", "PB": "Punjab", "PY": "Puducherry", "RJ": "Rajasthan", "SK": "Sikkim",
    "TG": "Telangana", "TN": "Tamil Nadu", "TR": "Tripura", "UK": "Uttarakhand",
    "UP": "Uttar Pradesh", "WB": "West Bengal",
}  # fmt: skip
_ROWS = [line.split() for line in _GRID.strip().splitlines()]
_CELLS = {_STATES[s]: (x, y) for y, row in enumerate(_ROWS) for x, s in enumerate(row) if s != ".."}
_LINES = {
    "Jammu & Kashmir": ("Jammu &", "Kashmir"),
    "Daman & Diu": ("Daman", "& Diu"),
    "Dadra & Nagar Haveli": ("Dadra &", "Nagar Haveli"),
    _UNION: ("Dadra & Nagar Haveli", "and Daman & Diu"),
    "Andaman & Nicobar Islands": ("Andaman", "& Nicobar"),
}
# On a small map the letters must be larger for the tile, which then holds about eight in a line.
_SHORT_LINES = {
    "Andaman & Nicobar Islands": ("A. & N.", "Islands"),
    "Arunachal Pradesh": ("Aruna-", "chal Pr."),
    "Chandigarh": ("Chandi-", "garh"),
    "Chhattisgarh": ("Chhattis-", "garh"),
    "Dadra & Nagar Haveli": ("D. & N.", "Haveli"),
    "Jharkhand": ("Jhar-", "khand"),
    "Karnataka": ("Karna-", "taka"),
    "Lakshadweep": ("Laksha-", "dweep"),
    "Maharashtra": ("Maha-", "rashtra"),
    "Meghalaya": ("Megha-", "laya"),
    "Nagaland": ("Naga-", "land"),
    "Puducherry": ("Pudu-", "cherry"),
    "Rajasthan": ("Raja-", "sthan"),
    "Telangana": ("Telan-", "gana"),
    "Uttarakhand": ("Uttara-", "khand"),
    _UNION: ("D. & N. Haveli and", "Daman & Diu"),
}
_WIDTH, _HEIGHT, _GAP = 377, 330, 16


def tile_map(surveyed: Collection[str], nfhs: int | None) -> BaseMap | None:
    """The tiles of the states as they were in one round, or None if half or more of the surveyed
    regions are not states."""
    lacking = [region for region in surveyed if region not in _CELLS and region != _UNION]
    if 2 * len(lacking) >= len(surveyed):
        return None
    covered = {state: [state] for state in _CELLS}
    notes = []
    for area in india.AREAS:
        parts = parts_of(area.name, surveyed, nfhs)
        is_union = area.name not in _CELLS
        in_use = area.name in surveyed or not is_union or (nfhs or 0) >= area.changed_in
        if parts and in_use:
            covered[area.name] = [state for state in area.states if covered.pop(state, None)]
            if area.name in surveyed and not is_union:
                notes.append(f"{area.name} included {parts[0]}")
    tiles = [_tile(state, cells, state in surveyed) for state, cells in covered.items()]
    notes = [f"At the time, {'; '.join(notes)}."] if notes else []
    if lacking:
        notes.append(f"There is no tile for {', '.join(lacking)}.")
    return BaseMap(tiles, is_tiles=True, notes=notes)


def _tile(state: str, covers: list[str], is_surveyed: bool) -> Area:
    columns, rows = zip(*(_CELLS[each] for each in covers), strict=True)
    outline = shapely.box(
        min(columns) * _WIDTH,
        (len(_ROWS) - 1 - max(rows)) * _HEIGHT,
        (max(columns) + 1) * _WIDTH - _GAP,
        (len(_ROWS) - min(rows)) * _HEIGHT - _GAP,
    )
    lines = _LINES.get(state, tuple(state.split()))
    return Area(
        state, state if is_surveyed else None, outline, lines, _SHORT_LINES.get(state, lines)
    )
