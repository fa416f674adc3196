"""Tomorrow's VaR in plain words. The console and the report use the same sentences."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from tailcast.forecasting.recommendation import IMPLAUSIBLE_FACTOR, recommend, times_median
from tailcast.models.registry import MODELS, label
from tailcast.readers.notes import count, listing
from tailcast.reports.table import UNDEFINED, percent

SERIES_SHOWN = 20
REMARKS_SHOWN = 8
NO_TOMORROW = "There is no forecast for tomorrow, because the forecasts end before the data does."
MONEY = "Percentages are log returns. The amounts in brackets are the same losses in money."


@dataclass(frozen=True)
class LevelRisk:
    """The VaR and ES at one level of one tail. The money is NaN unless `value` is set."""

    tail: str
    level: float
    var: float
    es: float
    var_money: float = math.nan
    es_money: float = math.nan


@dataclass(frozen=True)
class Answer:
    """The recommended model's forecast for one series."""

    series: str
    date: pd.Timestamp
    horizon: int
    model: str
    risks: tuple[LevelRisk, ...]  # the lower tail and the smallest level first
    implausible: tuple[str, ...]  # the models whose VaR is implausible
    sound: bool  # false if even this model's fit failed, or its VaR is implausible
    times_median: float  # the first risk's VaR divided by the median of the models' VaRs

    @property
    def when(self) -> str:
        if self.horizon > 1:
            return f"over the {self.horizon} trading days from {self.date:%Y-%m-%d}"
        return f"on {self.date:%Y-%m-%d}"

    def sentences(self) -> list[str]:
        """What the first of the risks means."""
        risk = self.risks[0]
        move = "loses" if risk.tail == "lower" else "gains"
        var, es = amount(risk.var, risk.var_money), amount(risk.es, risk.es_money)
        when = self.when[0].upper() + self.when[1:]
        words = [
            f"{when}, the chance that {subject(self.series)} {move} more than {var} is "
            f"{percent(risk.level)}: that is the Value at Risk (VaR)."
        ]
        if math.isfinite(risk.es):
            words.append(f"If it does, it {move} {es} on average: the expected shortfall (ES).")
        return words

    def warnings(self) -> list[str]:
        words = []
        if not self.sound:
            words.append(
                "No model has a reliable forecast at every level. The forecast shown is that of "
                f"{label(self.model)}, but its fit failed or its VaR is implausible."
            )
        elif self.times_median > IMPLAUSIBLE_FACTOR:
            words.append(
                f"The VaR is {self.times_median:.1f} times the other models' median, because "
                f"{label(self.model)} expects a recurring event such as an earnings release. "
                "Check that one is due."
            )
        if self.horizon > 1 and scaled_by_root(self.model):
            words.append(f"{label(self.model)} scales one day's risk by the square root of time.")
        return words


def subject(series: str) -> str:
    """A series' name as it stands in a sentence."""
    if series.lower() == "portfolio":
        return "the portfolio"
    return series


def scaled_by_root(model: str) -> bool:
    """Whether the model forecasts several days by multiplying one day's risk by √days."""
    return model in MODELS and not MODELS[model].ahead


def amount(share: float, money: float = math.nan) -> str:
    """'2.31%', or '2.31% (23,100)'."""
    if not math.isfinite(share):
        return UNDEFINED
    if not math.isfinite(money):
        return f"{share:.2%}"
    return f"{share:.2%} ({in_money(money)})"


def in_money(money: float) -> str:
    return f"{money:,.0f}" if abs(money) >= 100 else f"{money:.2f}"


def answers(rows: pd.DataFrame) -> list[Answer]:
    """An answer for each series of tomorrow's forecasts, in their order."""
    if rows.empty:
        return []
    marked = rows if "recommended" in rows else recommend(rows)
    marked = marked[marked["variant"] == "default"]
    marked = marked.assign(times_median=times_median(marked).to_numpy())
    odd = marked[marked["implausible"]].groupby("series", observed=True)["model"].unique()
    chosen: dict[str, list[dict]] = {}
    for row in marked[marked["recommended"]].to_dict("records"):
        chosen.setdefault(row["series"], []).append(row)
    return [_answer(own, tuple(odd.get(series, ()))) for series, own in chosen.items()]


def _answer(rows: list[dict], implausible: tuple[str, ...]) -> Answer:
    rows = sorted(rows, key=lambda row: (row["tail"], row["level"]))
    risks = [
        LevelRisk(
            row["tail"], row["level"], row["var"], row["es"],
            row.get("var_money", math.nan), row.get("es_money", math.nan),
        )
        for row in rows
    ]  # fmt: skip
    first = rows[0]
    return Answer(
        series=str(first["series"]),
        date=pd.Timestamp(first["date"]),
        horizon=int(first.get("horizon", 1)),
        model=first["model"],
        risks=tuple(risks),
        implausible=implausible,
        sound=not any(row["implausible"] or row["status"] == "failed" for row in rows),
        times_median=first["times_median"],
    )


def console_lines(
    rows: pd.DataFrame, warnings: Mapping[str, Sequence[str]], unusable: Mapping[str, str]
) -> list[str]:
    """What the console prints at the end of a run.

    `rows` are tomorrow's forecasts. `warnings` and the reasons in `unusable` are by series' name.
    """
    found = answers(rows)
    if not found:
        lines = [NO_TOMORROW]
    elif len(found) == 1:
        lines = _one_series(found[0])
    else:
        lines = _many_series(found)
    if found and math.isfinite(found[0].risks[0].var_money):
        lines.append(MONEY)
    remarks = {name: list(texts) for name, texts in warnings.items()}
    for answer in found:
        remarks.setdefault(answer.series, []).extend(answer.warnings())
    warned = []
    for text, names in gather(remarks).items():
        about = f" on {listing(names, 5)}" if len(found) + len(unusable) > 1 else ""
        warned.append(f"Warning{about}: {text}")
    reasons = gather({name: [reason] for name, reason in unusable.items()})
    refused = [f"Could not use {listing(names, 5)}: {text}" for text, names in reasons.items()]
    return lines + _capped(warned) + _capped(refused)


def gather(remarks: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
    """For each remark, the series that have it, so that a shared remark is printed once."""
    series_of: dict[str, list[str]] = {}
    for name, texts in remarks.items():
        for text in dict.fromkeys(texts):
            series_of.setdefault(text, []).append(name)
    return series_of


def _capped(lines: list[str]) -> list[str]:
    if len(lines) <= REMARKS_SHOWN + 1:
        return lines
    return [*lines[:REMARKS_SHOWN], f"... and {len(lines) - REMARKS_SHOWN:,} more like these."]


def _one_series(answer: Answer) -> list[str]:
    table = [["Level", "VaR", "ES"]]
    for risk in answer.risks:
        level = percent(risk.level) if risk.tail == "lower" else f"{percent(risk.level)}, upper"
        table.append([level, amount(risk.var, risk.var_money), amount(risk.es, risk.es_money)])
    lines = [*answer.sentences(), *_aligned(table, words=1), f"Model: {answer.model}."]
    if answer.implausible:
        names = listing(answer.implausible, 5)
        lines.append(f"The VaR of {names} is implausible beside the other models'.")
    return lines


def _many_series(found: list[Answer]) -> list[str]:
    first = found[0]
    span = "next day's" if first.horizon == 1 else f"next {first.horizon} trading days'"
    move = "loss" if first.risks[0].tail == "lower" else "gain"
    title = (
        f"The {span} Value at Risk (VaR): the {move} that is exceeded with a chance of "
        f"{percent(first.risks[0].level)}. ES is the average {move} beyond it."
    )
    table = [["Series", "Day", "Model", "VaR", "ES"]]
    for answer in sorted(found, key=lambda answer: -answer.risks[0].var)[:SERIES_SHOWN]:
        risk = answer.risks[0]
        numbers = [amount(risk.var, risk.var_money), amount(risk.es, risk.es_money)]
        table.append([answer.series, f"{answer.date:%Y-%m-%d}", answer.model, *numbers])
    lines = [title, *_aligned(table, words=3)]
    if (rest := len(found) - SERIES_SHOWN) > 0:
        lines.append(f"  ... and {count(rest, 'other')} with a lower VaR, in next_day.csv.")
    return lines


def _aligned(table: list[list[str]], words: int) -> list[str]:
    """The first `words` columns are aligned to the left, and the numbers to the right."""
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = []
    for row in table:
        left = [cell.ljust(width) for cell, width in zip(row[:words], widths, strict=False)]
        right = [cell.rjust(width) for cell, width in zip(row[words:], widths[words:], strict=True)]
        lines.append("  " + "  ".join(left + right))
    return lines
