"""From the totals to each level's ratios, and to its gaps from the reference level."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from parityflow.arrays import Array, ratio
from parityflow.methods.adjusted.model import Fit, HazardModel, Term
from parityflow.methods.adjusted.tabulation import PARITIES, AdjustedSettings
from parityflow.methods.base.estimates import Estimate, EstimatorResults, Workings
from parityflow.methods.base.life_tables import THIN_RISK_SET, hazard, thin_tail_flags
from parityflow.methods.base.method import Context
from parityflow.methods.period import PEAK_MONTHS
from parityflow.survey.groups.covariates import COLUMN_PREFIX
from parityflow.totals.group_totals import Totals

ALL_WOMEN = "all"  # the case that pools every level
ADJUSTED, ONE_COVARIATE, UNADJUSTED = "adjusted", "one_covariate_model", "unadjusted"
PREDICTIONS, LIFE_TABLES = "adjusted_predictions", "adjusted_life_tables"
_CELLS_AT_ONCE = 5000  # with 1,000 replicates, each array of a block then takes 40 MB


class _Figure(NamedTuple):
    """One figure in every replicate, with its flags."""

    value: Array
    flags: dict[str, bool]

    def less(self, other: "_Figure") -> "_Figure":
        raised = {word: True for word, holds in other.flags.items() if holds}
        return _Figure(self.value - other.value, self.flags | raised)


@dataclass(frozen=True)
class _ParityTotals:
    """One parity's totals, cut to the patterns that have women and the months that have births."""

    totals: Totals
    row: int  # the parity's place on the first axis
    combinations: Array  # each pattern's place among all combinations of levels
    months: Array

    def _flat(self, totals: Array) -> Array:
        return totals[self.row].reshape(-1, totals.shape[-1])[self.combinations]

    def whole(self, name: str) -> Array:
        """The whole group, as one replicate × patterns × months."""
        return self._flat(self.totals.whole(name)[0])[None, :, self.months]

    @property
    def women_at_risk(self) -> Array:
        """Unweighted, by pattern and for all months."""
        return self._flat(self.totals.count("at_risk"))

    def blocks(self) -> Iterator[tuple[slice, Array, Array]]:
        """Births and women at risk as replicates × patterns × months, a few patterns at a time."""
        shape, size = self.totals.count("at_risk").shape, _CELLS_AT_ONCE // len(self.months)
        for start in range(0, len(self.combinations), size):
            combinations = self.combinations[start : start + size]
            cells = np.zeros(shape, bool)
            cells[self.row].reshape(-1, shape[-1])[np.ix_(combinations, self.months)] = True
            births, at_risk = (
                np.ascontiguousarray(self.totals.at(name, cells)).reshape(
                    -1, len(combinations), len(self.months)
                )
                for name in ("next_births", "at_risk")
            )
            yield slice(start, start + size), births, at_risk

    def of_replicates(self, chosen: Array) -> list[Array]:
        """Births and women at risk in all the patterns, for a few replicates."""
        blocks = [(births[chosen], at_risk[chosen]) for _, births, at_risk in self.blocks()]
        return [np.concatenate(each, axis=1) for each in zip(*blocks, strict=True)]


def case_of(term: Term, level: int) -> str:
    return f"{term.name}={term.levels[level]}"


def adjusted_ratios(totals: Totals, context: Context[AdjustedSettings]) -> EstimatorResults:
    axes = {
        name.removeprefix(COLUMN_PREFIX): levels
        for name, levels in context.axes.items()
        if name.startswith(COLUMN_PREFIX)
    }
    results: EstimatorResults = []
    for row, women in enumerate(totals.whole("women")[0]):
        if not len(combinations := np.flatnonzero(women)):
            continue
        births = totals.whole("next_births")[0, row]
        months = np.flatnonzero(births.reshape(-1, births.shape[-1]).any(axis=0))
        positions = np.unravel_index(combinations, women.shape) if axes else ()
        terms = [Term(*axis, own) for axis, own in zip(axes.items(), positions, strict=True)]
        # With no birth at all, one month without births stands in, and every ratio is zero.
        cut = _ParityTotals(totals, row, combinations, months if len(months) else np.zeros(1, int))
        with np.errstate(invalid="ignore", over="ignore"):
            results += _OneParity(cut, terms).results()
    return results


class _OneParity:
    """The models of one parity: one with all the covariates, and one for each by itself."""

    def __init__(self, cut: _ParityTotals, terms: list[Term]) -> None:
        self.cut, self.terms, self.parity = cut, terms, PARITIES[cut.row]
        totals, everyone = cut.totals, np.zeros(len(cut.combinations), int)
        women = totals["women"][:, cut.row]
        self.women = women.reshape(len(women), -1)[:, cut.combinations]
        self.counts = np.ravel(totals.count("women")[cut.row])[cut.combinations]
        self.degrees_of_freedom = totals.degrees_of_freedom("at_risk")[cut.row :]
        self.women_at_risk = cut.women_at_risk
        self.pooled = Term(ALL_WOMEN, [ALL_WOMEN], everyone)

        # One pass over the replicates gives the full model's sums and each covariate's margins.
        self.model = HazardModel(
            terms or [self.pooled], cut.whole("next_births"), cut.whole("at_risk")
        )
        margins = [*terms, self.pooled]
        indicators = np.concatenate([term.indicators for term in margins])
        sums, births, at_risk = None, np.zeros(()), np.zeros(())
        for patterns, block_births, block_at_risk in cut.blocks():
            sums = self.model.sums(block_births, block_at_risk, patterns).plus(sums)
            births = births + indicators[:, patterns] @ block_births
            at_risk = at_risk + indicators[:, patterns] @ block_at_risk
        assert sums is not None
        self.fit = self.model.replicates(sums, cut.of_replicates)
        edges = np.cumsum([len(term.levels) for term in terms])
        self.births, self.at_risk = (np.split(each, edges, axis=1) for each in (births, at_risk))

    def results(self) -> Iterator[Estimate | Workings]:
        for index, term in enumerate(self.terms):
            yield from self._per_unit(index) if term.is_linear else self._by_level(index)
        figure = self._unadjusted(self.pooled, self.births[-1], self.at_risk[-1], 0)
        yield self._life_table(ALL_WOMEN, self.births[-1][0, 0], self.at_risk[-1][0, 0])
        yield self._share(f"ppr_{UNADJUSTED}", ALL_WOMEN, figure, self.counts.sum())

    def _per_unit(self, index: int) -> Iterator[Estimate]:
        term, effects = self.terms[index], self.fit.effects[index]
        slope = ratio(effects[:, -1] - effects[:, 0], np.ptp(term.levels))
        figure = _checked(self.model, index, _Figure(slope, {}))
        yield self._estimate("log_hazard_ratio", term.name, figure, self.counts.sum())

    def _by_level(self, index: int) -> Iterator[Estimate | Workings]:
        term, births, at_risk = self.terms[index], self.births[index], self.at_risk[index]
        levels = range(len(term.levels))
        women, counts = self.women @ term.indicators.T, term.indicators @ self.counts
        alone = HazardModel([term._replace(of_pattern=np.array(levels))], births[:1], at_risk[:1])
        alone_fit = alone.replicates(
            alone.sums(births, at_risk), lambda chosen: (births[chosen], at_risk[chosen])
        )
        models = {
            ADJUSTED: (self.model, self.fit, index, self.women),
            ONE_COVARIATE: (alone, alone_fit, 0, women),
        }
        has_births = births.sum(axis=2) > 0
        log_ratios = np.where(has_births, self.fit.effects[index], np.nan)

        ratios: list[dict[str, _Figure]] = []
        for level in levels:
            case, n, own = case_of(term, level), counts[level], {}
            for name, (model, fit, place, weights) in models.items():
                figure = self._standardised(fit, place, level, weights)
                figure.value[women[:, level] == 0] = np.nan
                figure.flags["no_births"] = n > 0 and not has_births[0, level]
                own[name] = _checked(model, place, figure)
                if np.isfinite(own[name].value[0]):
                    yield self._predictions(name, fit, place, level, weights[0])
            own[UNADJUSTED] = self._unadjusted(term, births, at_risk, level)
            yield self._life_table(case, births[0, level], at_risk[0, level])
            ratios.append(own)
            yield from (self._share(f"ppr_{name}", case, each, n) for name, each in own.items())
            if level == 0:
                continue

            gaps = {f"gap_{name}": own[name].less(ratios[0][name]) for name in own}
            gaps["gap_explained"] = gaps[f"gap_{ONE_COVARIATE}"].less(gaps[f"gap_{ADJUSTED}"])
            flags = {"no_births": n > 0 and not has_births[0, level]}
            log_ratio = _Figure(log_ratios[:, level] - log_ratios[:, 0], flags)
            gaps["log_hazard_ratio"] = _checked(self.model, index, log_ratio)
            for measure, figure in gaps.items():
                figure.flags["no_reference"] = not has_births[0, 0]
                estimate = self._estimate(measure, case, figure, n)
                yield replace(estimate, sample_size=min(n, counts[0]))

    def _standardised(self, fit: Fit, term: int, level: int, weights: Array) -> _Figure:
        """The weighted mean of P(x) over all the women, with one term set to one level."""
        value = ratio((weights * fit.progression(term, level)).sum(axis=1), weights.sum(axis=1))
        women_at_risk = self.women_at_risk.sum(axis=0)
        well_observed = women_at_risk[self.cut.months] >= THIN_RISK_SET
        without_thin = np.average(
            fit.progression(term, level, well_observed)[0], weights=weights[0]
        )
        return _Figure(value, _life_table_flags(value[0], without_thin, women_at_risk))

    def _unadjusted(self, term: Term, births: Array, at_risk: Array, level: int) -> _Figure:
        """`period`'s ratio among the women of one level."""
        staying, own = 1 - hazard(births[:, level], at_risk[:, level]), term.of_pattern == level
        value = np.where(self.women[:, own].any(axis=1), 1 - staying.prod(axis=1), np.nan)
        women_at_risk = self.women_at_risk[own].sum(axis=0)
        without_thin = 1 - staying[0, women_at_risk[self.cut.months] >= THIN_RISK_SET].prod()
        return _Figure(value, _life_table_flags(value[0], without_thin, women_at_risk))

    def _estimate(self, measure: str, case: str, figure: _Figure, n: float) -> Estimate:
        return Estimate(measure, figure.value[:, None], n, figure.flags, self.parity, case)

    def _share(self, measure: str, case: str, figure: _Figure, n: float) -> Estimate:
        estimate = self._estimate(measure, case, figure, n)
        if figure.flags.get("taken_to_one"):
            # The last few women at risk decide such a ratio, so its interval rests on one woman.
            return estimate.as_share(self.degrees_of_freedom, np.ones(1))
        return estimate.as_share(self.degrees_of_freedom)

    def _life_table(self, case: str, births: Array, at_risk: Array) -> Workings:
        columns = {
            "parity": np.full(len(births), self.parity),
            "level_set": np.full(len(births), case, object),
            "month": self.cut.months,
            "next_births": births / self.cut.totals.scale,
            "at_risk": at_risk / self.cut.totals.scale,
        }
        return Workings(LIFE_TABLES, columns)

    def _predictions(self, model: str, fit: Fit, term: int, level: int, women: Array) -> Workings:
        """The terms of the weighted mean, with a row for each pattern of the other covariates."""
        others = [each for i, each in enumerate(fit.terms) if i != term]
        labels = [
            "; ".join(case_of(each, each.of_pattern[pattern]) for each in others)
            for pattern in range(len(women))
        ]
        patterns, first, row = np.unique(labels, return_index=True, return_inverse=True)
        columns = {
            "parity": self.parity,
            "model": model,
            "level_set": case_of(fit.terms[term], level),
            "other_covariates": patterns,
            "women": np.bincount(row, women) / self.cut.totals.scale,
            "relative_risk": np.exp(fit.linear_predictor(term, level)[0, first]),
            "cumulative_baseline": fit.baseline[0].sum(),
            "progression": fit.progression(term, level)[0, first],
        }
        return Workings(
            PREDICTIONS, {k: np.broadcast_to(v, len(first)) for k, v in columns.items()}
        )


def _life_table_flags(value: float, without_thin: float, women_at_risk: Array) -> dict[str, bool]:
    """The flags that `period` would give this ratio.

    `without_thin` is the ratio without the months that have fewer than ten women at risk.
    """
    flags = {word: bool(holds) for word, holds in thin_tail_flags(value, without_thin).items()}
    return flags | {"unobserved_months": value < 1 and not women_at_risk[PEAK_MONTHS].all()}


def _checked(model: HazardModel, term: int, figure: _Figure) -> _Figure:
    """Return the figure, or NaN with a flag if the model did not converge or cannot identify it."""
    if model.converged[0] and model.identified[term]:
        return _Figure(figure.value, figure.flags | {"linearised_se": np.isfinite(figure.value[0])})
    reason = "no_contrast" if model.converged[0] else "no_convergence"
    return _Figure(np.full_like(figure.value, np.nan), {reason: True})
