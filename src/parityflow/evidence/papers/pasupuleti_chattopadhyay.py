"""Pasupuleti & Chattopadhyay: what follows from the curves of their Tables 9 and 11."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from parityflow.arrays import Array
from parityflow.evidence.papers.comparison import Paper, PrintedFigure, RecomputedTable, by_measure
from parityflow.evidence.papers.printed import as_row, printed
from parityflow.methods.base.chain import compound
from parityflow.methods.schedule.curves import pk1_moments, wald_density
from parityflow.methods.schedule.empirical import schedule_empirical
from parityflow.methods.schedule.rates import Schedule
from parityflow.totals.group_totals import Totals

NAME = "pasupuleti_chattopadhyay"
Curves = list[dict[str, Any]]  # a place's parameters, by order
_AGES = np.arange(1.0, 150.0, 0.25)  # wide and fine enough to integrate any of the densities


def recompute() -> Paper:
    paper = printed(NAME)

    def compare(
        number: int,
        source: int,
        cells: Callable[..., Iterator[PrintedFigure]],
        how: str,
        suffix: str = "",
    ) -> RecomputedTable:
        rows, curves = paper[f"table_{number}"], paper[f"table_{source}"]
        found = [cell for place, row in rows.items() for cell in cells(place, row, curves[place])]
        return RecomputedTable(f"Table {number}{suffix}", f"From Table {source}: {how}.", found)

    ratios, sizes = "P(i) = c(i+1) / c(i)", "the share with i children is c(i) − c(i+1)"
    products = "the c(i) multiplied together as if they were PPRs, with c(1) standing for c(7+)"
    comparisons = [
        compare(2, 9, _regional_ratios, ratios),
        compare(3, 9, _regional_sizes, sizes),
        compare(3, 9, _sizes_as_published, products, " as published"),
        compare(4, 9, _mean_ages, "the mean of each curve"),
        compare(9, 9, _moments, "the variance of each curve"),
        compare(6, 11, _national_ratios, ratios),
        compare(7, 11, _national_sizes, sizes),
        compare(8, 11, _mean_ages, "the mean of each curve"),
        compare(11, 11, _moments, "the variance of each curve, and the mean of each PK-1 curve"),
    ]
    return Paper(NAME, "Pasupuleti & Chattopadhyay", paper["source"], comparisons)


def _quantum(curves: Curves) -> dict[str, Array]:
    """The PPRs, family sizes and TFR that a place's curves imply.

    These depend only on each order's total rate, so all its births are put at one age.
    """
    births = as_row([*(curve["c"] for curve in curves), 0])[..., None]
    totals = Totals({"schedule_births": births, "schedule_exposure": np.ones((1, 1))})
    return by_measure(schedule_empirical(Schedule(totals, np.array([25]), period=False)))


def _mean_and_variance(curve: dict[str, Any]) -> tuple[float, float]:
    value = {name: np.array(figure, float) for name, figure in curve.items()}
    if "m" in curve:
        mean, variance = pk1_moments(value["m"], value["sigma1"], value["sigma2"])
    else:
        sd = np.sqrt(value["mu"] ** 3 / value["lambda"])
        density = wald_density(_AGES, value["mu"], sd)[0]
        mean = np.trapezoid(_AGES * density, _AGES)
        variance = np.trapezoid((_AGES - mean) ** 2 * density, _AGES)
    return float(mean), float(variance)


def _ratios(place: str, row: list[Any], ppr: Array) -> Iterator[PrintedFigure]:
    return (PrintedFigure(place, f"P{i}", row[i], value) for i, value in enumerate(ppr))


def _regional_ratios(place: str, row: list[Any], curves: Curves) -> Iterator[PrintedFigure]:
    found = _quantum(curves)
    tfr, first = float(found["tfr"]), found["compounded_ppr"][0]
    yield from _ratios(place, row, found["ppr"])
    yield PrintedFigure(place, "TFR", row[-1], tfr, "Orders 1-6 only: the paper prints no c(7+).")
    yield PrintedFigure(
        place, "TFR as published", row[-1], tfr + first, "Orders 1-6, and c(1) again."
    )


def _national_ratios(place: str, row: list[Any], curves: Curves) -> Iterator[PrintedFigure]:
    found = _quantum(curves)
    yield from _ratios(place, row, found["ppr"])
    repeats = " The printed figure repeats P0." * (row[4] == row[0])
    yield PrintedFigure(place, "P4", row[4], np.nan, f"Needs c(5), which is not printed.{repeats}")
    remark = "Orders 1-4 only: the paper prints no c(5+)."
    yield PrintedFigure(place, "TFR", row[-1], float(found["tfr"]), remark)


def _sizes(place: str, row: list[Any], shares: Array) -> Iterator[PrintedFigure]:
    return (PrintedFigure(place, f"parity {i}", row[i], share) for i, share in enumerate(shares))


def _regional_sizes(place: str, row: list[Any], curves: Curves) -> Iterator[PrintedFigure]:
    found = _quantum(curves)
    yield from _sizes(place, row, found["parity_share"])
    remark = "The last two printed columns together: c(7) would be needed to separate them."
    yield PrintedFigure(place, "parity 6+", sum(row[6:]), float(found["open_order_share"]), remark)


def _sizes_as_published(place: str, row: list[Any], curves: Curves) -> Iterator[PrintedFigure]:
    reached = compound(as_row([1, *(curve["c"] for curve in curves), curves[0]["c"]]))[0]
    yield from _sizes(place, row, -np.diff(reached))
    yield PrintedFigure(place, "parity 7+", row[-1], reached[-1])


def _national_sizes(place: str, row: list[Any], curves: Curves) -> Iterator[PrintedFigure]:
    found = _quantum(curves)
    yield from _sizes(place, row, found["parity_share"])
    remark = "c(4), the share with four or more. The paper heads this column as exactly four."
    yield PrintedFigure(place, "parity 4+", row[-1], float(found["open_order_share"]), remark)


def _mean_ages(place: str, row: list[Any], curves: Curves) -> Iterator[PrintedFigure]:
    for order, (age, curve) in enumerate(zip(row, curves, strict=True), start=1):
        beside_curve = curve["mean" if "m" in curve else "mu"]
        differs = round(beside_curve, 2) != age
        remark = f"The table of parameters prints {beside_curve}." if differs else ""
        yield PrintedFigure(place, f"order {order}", age, _mean_and_variance(curve)[0], remark)


def _moments(place: str, row: Curves, curves: Curves) -> Iterator[PrintedFigure]:
    for order, curve in enumerate(curves, start=1):
        yield PrintedFigure(
            place, f"variance {order}", curve["variance"], _mean_and_variance(curve)[1]
        )
    for order, curve in enumerate(curves, start=1):
        if "mean" in curve:
            yield PrintedFigure(place, f"mean {order}", curve["mean"], _mean_and_variance(curve)[0])
