"""The league's main results, which the job `tables` passes to the job `figures`.

Finding them means reading every series' forecasts, and that is done only once.
"""

from dataclasses import asdict, dataclass
from typing import Any, Self

import pandas as pd

from tailcast.reports.answer import Answer, LevelRisk
from tailcast.reports.league.findings import class_label
from tailcast.reports.league.results import LeagueResults, Ranking


@dataclass(frozen=True)
class MainRanking:
    """The comparison with the most series."""

    columns: dict[str, list[Any]]  # of `Ranking.table`
    class_ratios: dict[str, list[float]]  # for each asset class, the loss ratios in that order
    benchmark: str
    extent: str  # as in "20 series, 20,000 days"
    simulated: bool

    @classmethod
    def of(cls, ranking: Ranking) -> Self:
        models, standings = ranking.table.index, ranking.standings
        return cls(
            columns=ranking.table.reset_index().to_dict("list"),
            class_ratios={
                f"{class_label(name)} ({own.series})": [own.ratio(model) for model in models]
                for name, own in ranking.by_class.items()
            },
            benchmark=standings.benchmark,
            extent=f"{ranking.comparison.where}, {standings.days:,} days",
            simulated=ranking.comparison.simulated,
        )

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.columns).set_index("model")


def summary_for_json(league: LeagueResults) -> dict[str, Any]:
    answers = [asdict(one) | {"date": str(one.date)} for one in league.answers.values()]
    ranking = MainRanking.of(league.rankings[0]) if league.rankings else None
    return {"answers": answers, "ranking": ranking}


def summary_from_json(stored: dict[str, Any]) -> tuple[list[Answer], MainRanking | None]:
    answers = []
    for fields in stored["answers"]:
        risks = tuple(LevelRisk(**risk) for risk in fields["risks"])
        answers.append(Answer(**fields | {"date": pd.Timestamp(fields["date"]), "risks": risks}))
    return answers, MainRanking(**stored["ranking"]) if stored["ranking"] else None
