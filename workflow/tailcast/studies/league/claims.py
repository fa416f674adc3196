"""The aims set for `combined` before it met the days of this league."""

from collections.abc import Iterator

import pandas as pd

from tailcast.models.registry import label
from tailcast.studies.league.standings import OURS, cells, pool
from tailcast.studies.results import Results, select
from tailcast.studies.verdicts import FEWEST_DAYS, NEARLY_ALL, Claim, judge, untestable


def claims(results: Results) -> Iterator[Claim]:
    yield lowest_pooled_loss(cells(results))
    yield judge(
        results,
        "Combined is inside the model confidence set nine times in ten.",
        lambda s: select(cells(results), series=s.key, model=OURS)["in_set"],
        "pairs of series and level have it in the set",
        NEARLY_ALL,
    )


def lowest_pooled_loss(table: pd.DataFrame) -> Claim:
    """Rivals run on different series, so Combined must also beat each one on that one's own."""
    statement = "Combined has the lowest pooled quantile loss."
    if (table["days"] < FEWEST_DAYS).all():
        return untestable(statement, f"under {FEWEST_DAYS} days are forecast")
    models = pool(table[table["days"] >= FEWEST_DAYS]).drop("oracle", errors="ignore")
    if OURS not in models.index or len(models) < 2:
        return untestable(statement, "the run lacks Combined or a rival")
    ours, rivals = models["ratio"][OURS], models.drop(OURS)
    best, margins = rivals["ratio"].idxmin(), rivals["ratio"] - rivals["ours"]
    evidence = (
        f"{ours:.3f}, against {rivals['ratio'][best]:.3f} for {label(best)}, the best of the rest."
    )
    if models["cells"].nunique() > 1:
        nearest = rivals.loc[margins.idxmin()]
        evidence += (
            f" On a rival's own series, at worst {nearest['ours']:.3f} against "
            f"{nearest['ratio']:.3f} for {label(str(nearest.name))}."
        )
    holds = ours < rivals["ratio"][best] and margins.min() > 0
    return Claim(statement, "holds" if holds else "does not hold", evidence)
