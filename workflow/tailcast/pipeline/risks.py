"""One series' forecasts as the rows of a study, and what there is to say about them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import pandas as pd

from tailcast.data.market import Market
from tailcast.errors import why_none_ran
from tailcast.models.registry import MODELS
from tailcast.pipeline.settings import Config
from tailcast.rolling.design import Inputs
from tailcast.rolling.predictive import Forecasts
from tailcast.rolling.question import Question
from tailcast.rolling.risk import as_share, in_points, risk_table


@dataclass(frozen=True)
class Risk:
    """What a job makes of predictive distributions. Series are known by their keys."""

    models: list[str]
    seed: int
    question: Question
    in_points: bool
    value: float | None
    simulated: list[str]
    own_var: Mapping[str, Config]
    cleaned_in: Mapping[str, str] = field(default_factory=dict)  # where calendar and season lie

    @classmethod
    def restore(cls, plain: Mapping[str, Any]) -> Self:
        asked = plain["question"]
        question = Question(
            tuple(asked["levels"]),
            tuple(asked["tails"]),
            tuple(asked["variants"]),
            asked["horizon"],
        )
        given = {key: value for key, value in plain.items() if key != "stamps"}
        return cls(**{**given, "question": question})

    @property
    def by_family(self) -> list[str]:
        """The models in the order of the jobs that fit them."""
        families = list(dict.fromkeys(MODELS[name].family for name in self.models))
        return sorted(self.models, key=lambda name: families.index(MODELS[name].family))

    def with_other_units(self, table: pd.DataFrame, market: Market) -> pd.DataFrame:
        if self.in_points:
            table = table.assign(var_points=in_points(table, market))
        if self.value:
            table = table.assign(
                var_money=self.value * as_share(table, "var"),
                es_money=self.value * as_share(table, "es"),
            )
        return table


def study_rows(
    forecasts: Iterable[Forecasts], inputs: Inputs, risk: Risk, notes: list[str]
) -> pd.DataFrame:
    """`risk_table`, less a variant that the series cannot have."""
    question = risk.question
    if "open-to-close" in question.variants and "open_to_close" not in inputs.market.daily:
        notes.append("Without opening prices there is no open-to-close variant.")
        others = tuple(name for name in question.variants if name != "open-to-close")
        question = replace(question, variants=others)
    return risk_table(forecasts, inputs, question, risk.seed)


def remarks(
    table: pd.DataFrame, inputs: Inputs, risk: Risk, failures: Mapping[str, str], notes: list[str]
) -> Config:
    """Why models are left out, further notes, and the reason if none of them could run."""
    reasons = {name: inputs.inventory.obstacle(MODELS[name]) for name in risk.models}
    left_out = {name: why for name, why in reasons.items() if why} | dict(failures)
    unusable = None
    if table["return"].count() == 0 and len(left_out) < len(risk.models):
        unusable = "It is too short to compare any forecast with its outcome."
    if table.empty and failures:
        unusable = why_none_ran(failures)
    last_days = table.groupby("model")["date"].max()
    measured = last_days[[name in MODELS and bool(MODELS[name].needs) for name in last_days.index]]
    if len(measured) and measured.max() < last_days.max():
        notes = [
            *notes,
            f"Its realized measures end on {measured.max():%Y-%m-%d}, and so do the forecasts of "
            "the models that need them.",
        ]
    return {"left_out": left_out, "notes": notes, "unusable": unusable}
