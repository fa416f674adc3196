"""The rules that test a claim about VaR forecasts, by their hits, backtests and losses."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import bdtr, bdtrc, chdtrc

from tailcast.evaluation.backtests.coverage import rate_ratio
from tailcast.evaluation.backtests.dynamic_quantile import dynamic_quantile
from tailcast.evaluation.backtests.hit_statistics import HitStatistic
from tailcast.evaluation.backtests.registry import BACKTESTS
from tailcast.evaluation.backtests.sequences import HitSequences
from tailcast.evaluation.losses import quantile_score
from tailcast.papers.verdicts.general_rules import ClaimTest, every, lower_mean, most, zero_mean
from tailcast.reports.thresholds import SIGNIFICANCE

DRAWS = 999
_DQ_TESTS = ("dq", "dq_squared_return")  # these look at the VaR, the others at the hits alone


@dataclass(frozen=True)
class Record:
    """One VaR and the actual losses, day by day. In the upper tail, a loss is a rise."""

    level: float
    loss: np.ndarray
    var: np.ndarray
    tail: str = "lower"

    @property
    def hit(self) -> np.ndarray:
        return self.loss > self.var


def accepted_hits(days: int, level: float) -> np.ndarray:
    """The numbers of hits that Kupiec's test accepts."""
    hits = np.arange(days + 1)
    return hits[chdtrc(1, rate_ratio(hits, days - hits, level)) > SIGNIFICANCE]


def hit_at_most(record: Record, rate: float) -> ClaimTest:
    met = bool(record.hit.mean() <= rate)
    return ClaimTest(met, 1 if met else _binomial_test(record, rate))


def hit_more_than(record: Record, rate: float) -> ClaimTest:
    met = bool(record.hit.mean() > rate)
    return ClaimTest(met, 1 if met else _binomial_test(record, rate))


def _binomial_test(record: Record, rate: float) -> float:
    """Exact and two-sided."""
    hits, days = record.hit.sum(), len(record.hit)
    return min(2 * bdtr(hits, days, rate), 2 * bdtrc(hits - 1, days, rate), 1)


def underestimates(record: Record, significance: float, least: float) -> ClaimTest:
    """Met if Kupiec's test rejects for too many hits.

    A test that does not reject may only lack days. The claim is refuted by a hit rate that is
    significantly under `least`, the lowest at which the paper makes it.
    """
    if record.hit.mean() > record.level and p_values(record, ["uc"])[0] <= significance:
        return ClaimTest(True, 1)
    return ClaimTest(False, bdtr(record.hit.sum(), len(record.hit), least))


def passes_backtests(
    records: Sequence[Record], tests: Sequence[str], significance: float
) -> ClaimTest:
    """The claim that these VaRs of one series are right.

    Some tests reject a true VaR too, and often together, since nested levels share their hits. So
    the count of rejections is compared with its simulated distribution. A count ignores how badly
    one level fails, so half of the test's size goes to an exact test of each number of hits.
    """
    found = np.concatenate([p_values(record, tests) for record in records])
    rejected = np.sum(found <= significance)
    by_chance = rejections_by_chance(records, tests, significance)
    of_count = (1 + np.sum(by_chance >= rejected)) / (1 + DRAWS)
    of_hits = len(records) * min(_binomial_test(record, record.level) for record in records)
    against = min(2 * of_count, 2 * of_hits, 1)
    return ClaimTest(against > SIGNIFICANCE, against, f"{rejected} of {np.sum(~np.isnan(found))}")


def rejections_by_chance(
    records: Sequence[Record], tests: Sequence[str], significance: float
) -> np.ndarray:
    """The count of rejections in each of many simulations in which all these VaRs are correct."""
    counts = np.zeros(DRAWS, int)
    for record in records:
        shape = len(record.loss), record.level, record.tail
        for test in tests:
            if test in _DQ_TESTS:
                counts += _dq_p_values(_chance_hits(*shape), record, test) <= significance
            else:
                counts += _chance_p_values(*shape, test) <= significance
    return counts


@lru_cache(maxsize=256)
def _chance_p_values(days: int, level: float, tail: str, test: str) -> np.ndarray:
    return _hit_p_values(_chance_hits(days, level, tail), test)


@lru_cache(maxsize=32)
def _chance_hits(days: int, level: float, tail: str) -> HitSequences:
    """One uniform draw a day, counted back from the last, decides every level, tail and window."""
    uniform = np.random.default_rng(0).random((days, DRAWS), dtype=np.float32)[::-1]
    hit = uniform < level if tail == "lower" else uniform > 1 - level
    return HitSequences.observed(np.ascontiguousarray(hit.T), level)


def p_values(record: Record, tests: Sequence[str]) -> np.ndarray:
    """The chi-square p-values that the papers print. NaN where a test is undefined."""
    hits = HitSequences.observed(record.hit, record.level)
    found = [
        _dq_p_values(hits, record, test) if test in _DQ_TESTS else _hit_p_values(hits, test)
        for test in tests
    ]
    return np.concatenate(found)


def _dq_p_values(hits: HitSequences, record: Record, test: str) -> np.ndarray:
    known = [record.var]
    if test == "dq_squared_return":
        known.append(np.roll(record.loss, 1) ** 2)
    statistic, degrees = dynamic_quantile(hits, np.array(known))
    return chdtrc(degrees, statistic)


def _hit_p_values(hits: HitSequences, test: str) -> np.ndarray:
    statistic = BACKTESTS[test].statistic
    if not isinstance(statistic, HitStatistic) or statistic.df is None:
        raise ValueError(f"no claim is judged by the test {test!r}")
    return chdtrc(statistic.df, statistic.function(hits))


def nearer_level(ours: Sequence[Record], theirs: Sequence[Record]) -> ClaimTest:
    """The claim that the first model's hit rates, pooled, lie nearer their levels.

    With errors a and b, |a| > |b| just when a - b and a + b have one sign, so both must be shown.
    """
    a, b = _excess_hits(ours), _excess_hits(theirs)
    if abs(a.mean()) <= abs(b.mean()):
        return ClaimTest(bool(abs(a.mean()) < abs(b.mean())), 1)
    return ClaimTest(False, max(zero_mean(a - b), zero_mean(a + b)))


def _excess_hits(records: Sequence[Record]) -> np.ndarray:
    """Each day's hits beyond those expected, with the same variance at every level."""
    return np.mean([(r.hit - r.level) / np.sqrt(r.level * (1 - r.level)) for r in records], axis=0)


def lower_average(ours: Record, theirs: Record) -> ClaimTest:
    """The claim that the first VaR is lower on average.

    Two VaRs can stay apart for months, so the test compares yearly means.
    """
    years = max(len(ours.var) // 250, 2)
    return lower_mean(ours.var, theirs.var, stretches=years)


def lowest_loss(
    ours: Sequence[Record], rivals: Sequence[Sequence[Record]], strictly: bool = False
) -> ClaimTest:
    """Met if the model has the lowest quantile loss at most levels.

    Refuted if, over all the levels together, most rivals have a significantly lower one; or,
    `strictly`, any rival.
    """
    losses = np.array(  # by model, level and day
        [[quantile_score(r.level, r.loss, r.var) for r in records] for records in (ours, *rivals)]
    )
    means = losses.mean(axis=2)
    firsts = int(np.sum(means[0] < means[1:].min(axis=0)))
    weights = 1 / means.mean(axis=0)  # so that every level counts alike
    own, *others = weights @ losses
    pairwise = [
        lower_mean(own, other, least_error=_loss_error(ours, rival, weights))
        for other, rival in zip(others, rivals, strict=True)
    ]
    against = every(pairwise).against if strictly else most(pairwise).against
    figures = f"{firsts} of {len(ours)}, ratio {own.mean() / np.mean(others):.3f}"
    return ClaimTest(2 * firsts > len(ours), against, figures)


def _loss_error(ours: Sequence[Record], theirs: Sequence[Record], weights: np.ndarray) -> float:
    """The standard error of a difference in loss, if hits came at their claimed rates.

    The higher VaR pays a little every day and wins it back on rare hits. A calm sample lacks
    those, and its own variance would then make that VaR look surely worse.
    """
    levels = np.array([record.level for record in ours])
    gaps = weights[:, None] * np.array([a.var - b.var for a, b in zip(ours, theirs, strict=True)])
    hit_covariance = np.minimum.outer(levels, levels) - np.outer(levels, levels)
    return float(np.sqrt(np.sum(gaps * (hit_covariance @ gaps))) / gaps.shape[1])


def fewer_rejections(
    ours: Sequence[Sequence[Record]],
    rivals: Sequence[Sequence[Record]],
    tests: Sequence[str],
    significance: float,
) -> ClaimTest:
    """Met if the backtests reject our models less often than the rivals, model for model.

    Refuted if the hit rates of most rivals lie significantly nearer their levels.
    """
    own = [_rejections(records, tests, significance) for records in ours]
    others = [_rejections(records, tests, significance) for records in rivals]
    lead = np.mean(others) - np.mean(own)
    pairs = [nearer_level(first, second) for first in ours for second in rivals]
    against = 1.0 if lead > 0 else most(pairs).against
    figures = f"{_span(own)} against {_span(others)}"
    return ClaimTest(bool(lead > 0), against, figures)


def _rejections(records: Sequence[Record], tests: Sequence[str], significance: float) -> int:
    return sum(int(np.sum(p_values(r, tests) <= significance)) for r in records)


def _span(counts: Sequence[int]) -> str:
    if min(counts) == max(counts):
        return str(counts[0])
    return f"{min(counts)} to {max(counts)}"


def rates(records: Sequence[Record]) -> str:
    return ", ".join(f"{record.hit.mean():.2%}" for record in records)
