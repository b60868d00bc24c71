"""From a group's totals to its fits, their tests and the audit tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from parityflow.arrays import Array
from parityflow.methods.base.estimates import Estimate, EstimatorResults, Workings
from parityflow.methods.mrbi.design import Design
from parityflow.methods.mrbi.fit import Fit, log_likelihood
from parityflow.methods.mrbi.general import possible_cells
from parityflow.methods.mrbi.goodness import ChiSquare, chi_square
from parityflow.methods.mrbi.likelihood import fit_by_parity, fit_special
from parityflow.methods.mrbi.moments import fit_moments
from parityflow.totals.group_totals import Totals

FEWEST_MOTHERS = 10
FEWEST_PROGRESSING = 25  # a parity gets its own α and λ only if this many women went beyond it
HIGHEST_OWN_PARITY = 4
POOR_FIT = 0.05


def mrbi(
    totals: Totals,
    *,
    edges: Sequence[float],
    years_married: float,
    rest_periods: Sequence[float],
    rest_shares: Sequence[float],
    model: Literal["special", "parity"] = "special",
) -> EstimatorResults:
    """Fit `mrbi_women`, which is indexed by replicate, parity and class of X, with "> t" last.

    A frequency table has a parity axis of length 1, and so never a `by_parity` case.
    """
    design = Design(edges, years_married, rest_periods, rest_shares)
    weighted, counts = totals["mrbi_women"], totals.count("mrbi_women")
    if model not in ("special", "parity"):
        raise ValueError(f"the model should be special or parity, not {model!r}")
    if weighted.shape[2:] != (len(edges),) or counts.shape != weighted.shape[1:]:
        raise ValueError(f'mrbi_women should have {len(edges) - 1} classes and one for "> t"')
    if np.isnan(counts).any():
        raise ValueError("mrbi_women needs unweighted counts, to scale the weights to")

    cases = _special_cases(weighted.sum(axis=1), counts.sum(axis=0), design)
    if model == "parity" and len(counts) > 1:
        cases.append(_parity_case(weighted, counts, design))
    return [
        *(estimate for case in cases for estimate in _estimates(case)),
        _stack("mrbi_fit", [_fit_table(case, design) for case in cases]),
        _stack("mrbi_parameters", [_parameter_table(case) for case in cases]),
    ]


@dataclass(frozen=True)
class _Case:
    """A fit and the cells that it was fitted to. The last cell holds the childless women."""

    name: str
    fit: Fit
    n: float
    observed: Array
    classes: Array
    flags: dict[str, ArrayLike]
    parities: Array | None = None  # of the cells, if the fit is by parity
    reached: Array | None = None  # unweighted women who reached each parity with its own α

    @property
    def expected(self) -> Array:
        return self.n * self.fit.probabilities

    @property
    def failed(self) -> bool:
        return bool(np.isnan(self.fit.probabilities).any())

    @cached_property
    def test(self) -> ChiSquare:
        if self.failed:
            return ChiSquare(np.nan, np.nan, np.nan, np.full(len(self.observed), np.nan))
        return chi_square(
            self.observed,
            self.expected,
            parameters=self.fit.parameters.shape[1],
            parity=0 if self.parities is None else self.parities,
        )

    @property
    def layout(self) -> list[tuple[str, int | slice]]:
        """Each measure's place among the parameters."""
        if self.reached is None:
            return [("fecund_share", 0), ("first_conception_rate", 1), ("conception_rate", 2)]
        alphas = len(self.reached)
        return [
            ("fecund_share", slice(alphas)),
            ("first_conception_rate", alphas),
            ("conception_rate", slice(alphas + 1, None)),
        ]


def _special_cases(weighted: Array, counts: Array, design: Design) -> list[_Case]:
    women, n = _scaled(weighted, counts), float(counts.sum())
    if counts[:-1].sum() < FEWEST_MOTHERS or not women[0, :-1].any():
        moments = likelihood = Fit.failed("too_few_women", women, 3)
    elif np.count_nonzero(women[0, :-1]) < 3:  # two rates need three classes
        moments = likelihood = Fit.failed("not_identified", women, 3)
    else:
        moments, likelihood = fit_moments(women, design), fit_special(women, design)
    flags = {
        "no_childless_women": n > 0 and women[0, -1] == 0,
        # Weak identification is a property of the data, however they are fitted.
        "weakly_identified": likelihood.flags.get("weakly_identified", False),
    }
    return [
        _Case(name, fit, n, women[0], np.arange(len(counts)), flags)
        for name, fit in (("moments", moments), ("likelihood", likelihood))
    ]


def _parity_case(weighted: Array, counts: Array, design: Design) -> _Case:
    possible = possible_cells(design)
    # Cells in order of parity and class, with the childless moved from first to last.
    parities, classes = (np.roll(index, -1) for index in np.nonzero(possible))
    unseen = (0, max(len(possible) - len(counts), 0))
    kept = np.pad(counts, (unseen, (0, 0)))[parities, classes]
    women = _scaled(np.pad(weighted, ((0, 0), unseen, (0, 0)))[:, parities, classes], kept)

    reached = np.array([kept[parities >= n].sum() for n in range(HIGHEST_OWN_PARITY + 2)])
    tied_from = max(int(np.sum(reached[2:] >= FEWEST_PROGRESSING)), 1)
    if reached[2] < FEWEST_PROGRESSING or not women[0].any():
        fit = Fit.failed("too_few_women", women, 2 * (tied_from + 1))
    else:
        fit = fit_by_parity(women, design, (parities, classes), tied_from)
    flags: dict[str, ArrayLike] = {
        "no_childless_women": kept.sum() > 0 and women[0, -1] == 0,
        "impossible_histories_left_out": not np.isclose(kept.sum(), counts.sum(), rtol=1e-12),
        "also_higher_parities": np.tile(np.arange(tied_from + 1) == tied_from, 2),
    }
    n = float(kept.sum())
    return _Case("by_parity", fit, n, women[0], classes, flags, parities, reached[: tied_from + 1])


def _scaled(weighted: Array, counts: Array) -> Array:
    """Rescale weighted counts so that those of the full sample (row 0) sum to the sample size."""
    total = weighted[0].sum()
    return weighted * (counts.sum() / total if total > 0 else 0.0)


def _flags(case: _Case) -> dict[str, Array]:
    """The flags that are raised, each with an entry for every parameter."""
    flags = {**case.flags, **case.fit.flags, "poor_fit": case.test.p_value < POOR_FIT}
    size = case.fit.parameters.shape[1]
    return {word: np.broadcast_to(on, size) for word, on in flags.items() if np.any(on)}


def _estimates(case: _Case) -> list[Estimate]:
    values, flags = case.fit.parameters, _flags(case)
    n = np.full(3, case.n) if case.reached is None else np.tile(case.reached, 2)
    parameters = [
        Estimate(
            measure,
            values[:, place],
            n[place],
            {word: on[place] for word, on in flags.items() if on[place].any()},
            first_parity=int(measure == "conception_rate"),
            case=case.name,
        )
        for measure, place in case.layout
    ]

    of_test = {word: True for word, on in flags.items() if on.all() and word != "linearised_se"}
    if np.isnan(case.test.statistic) and not case.failed:
        of_test["too_few_cells"] = True
    elif len(values) > 1 and not case.failed:
        of_test["ignores_clustering"] = True
    statistics = {
        "chi_square": case.test.statistic,
        "degrees_of_freedom": case.test.degrees_of_freedom,
        "p_value": case.test.p_value,
    }
    return parameters + [
        Estimate(
            name, np.full(len(values), float(value)), case.n, of_test, case=case.name, has_se=False
        )
        for name, value in statistics.items()
    ]


def _fit_table(case: _Case, design: Design) -> dict[str, ArrayLike]:
    return {
        "case": case.name,
        "parity": np.nan if case.parities is None else case.parities,
        "from_years": design.boundaries[case.classes],
        "to_years": np.append(design.boundaries[1:], np.nan)[case.classes],
        "observed": case.observed,
        "expected": case.expected,
        "pooled_cell": case.test.pooled_cell,
    }


def _parameter_table(case: _Case) -> dict[str, ArrayLike]:
    values, flags = case.fit.parameters[0], _flags(case)
    names = np.empty(len(values), object)
    for measure, place in case.layout:
        names[place] = measure
    return {
        "case": case.name,
        "parameter": names.astype(str),
        "parity": np.nan if case.reached is None else np.tile(np.arange(len(case.reached)), 2),
        "estimate": values,
        "se_simple_random_sample": case.fit.multinomial_se,
        "log_likelihood": log_likelihood(case.observed, case.fit.probabilities),
        "n": case.n,
        "flag": [";".join(w for w, on in flags.items() if on[k]) for k in range(len(values))],
    }


def _stack(name: str, tables: list[dict[str, ArrayLike]]) -> Workings:
    """One table from those of the cases, with single values repeated down their column."""
    filled = [np.broadcast_arrays(*table.values()) for table in tables]
    columns = map(np.concatenate, zip(*filled, strict=True))
    return Workings(name, dict(zip(tables[0], columns, strict=True)))
