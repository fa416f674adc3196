"""The aims set for `combined` before it met the days of this league."""

from collections.abc import Iterator

from tailcast.models.registry import label
from tailcast.studies.league.standings import OURS, cells, pooled
from tailcast.studies.results import Results, select
from tailcast.studies.verdicts import FEWEST_DAYS, NEARLY_ALL, Claim, judge, untestable


def claims(results: Results) -> Iterator[Claim]:
    yield _lowest_pooled_loss(results)
    yield judge(
        results,
        "Combined is inside the model confidence set nine times in ten.",
        lambda s: select(cells(results), series=s.key, model=OURS)["in_set"],
        "pairs of series and level have it in the set",
        NEARLY_ALL,
    )


def _lowest_pooled_loss(results: Results) -> Claim:
    statement = "Combined has the lowest pooled quantile loss."
    ratios = pooled(results)["ratio"].drop("oracle", errors="ignore")
    if OURS not in ratios or len(ratios) < 2:
        return untestable(statement, "the run lacks Combined or a rival")
    if all(sample.days < FEWEST_DAYS for sample in results):
        return untestable(statement, f"under {FEWEST_DAYS} days are forecast")
    rival = ratios.drop(OURS).idxmin()
    evidence = (
        f"{ratios[OURS]:.3f}, against {ratios[rival]:.3f} for {label(rival)}, the best of the rest."
    )
    return Claim(statement, "holds" if ratios[OURS] < ratios[rival] else "does not hold", evidence)
