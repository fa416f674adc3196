"""Which models are ranked in one table: those that ran on the same series."""

from dataclasses import dataclass

import pandas as pd

from tailcast.models.registry import MODELS, label
from tailcast.readers.notes import listing

BENCHMARK = "garch-t"


@dataclass(frozen=True)
class Comparison:
    """Some series, and every model that ran on all of them."""

    name: str  # of its table's files
    inputs: str  # what sets its series apart, as in "with intraday bars"; empty for all series
    series: frozenset[str]
    models: tuple[str, ...]
    simulated: bool

    @property
    def benchmark(self) -> str:
        return benchmark_among(self.models)

    @property
    def where(self) -> str:
        kind = "simulated series" if self.simulated else "series"
        return f"{len(self.series):,} {kind} {self.inputs}".strip()


def benchmark_among(models: tuple[str, ...] | list[str]) -> str:
    return BENCHMARK if BENCHMARK in models else models[0]


def comparisons(cases: pd.DataFrame, order: list[str]) -> list[Comparison]:
    """Real series before simulated ones, and the comparison with the most series first.

    `cases` has a row for each `series`, `model`, `tail` and `level` that ran.
    """
    found: list[Comparison] = []
    for simulated, rows in cases.groupby("simulated"):
        number = rows.groupby(["series", "tail", "level"]).ngroup()
        cases_of = {model: frozenset(own) for model, own in number.groupby(rows["model"])}
        models = [model for model in order if model in cases_of]
        for shared in sorted(dict.fromkeys(cases_of[m] for m in models), key=len, reverse=True):
            kind, inputs = "", ""
            if len(shared) < number.nunique():
                kind, inputs = _inputs([model for model in models if cases_of[model] == shared])
            comparison = Comparison(
                name=_free_name(kind, bool(simulated), found),
                inputs=inputs,
                series=frozenset(rows["series"][number.isin(shared)]),
                models=tuple(model for model in models if cases_of[model] >= shared),
                simulated=bool(simulated),
            )
            found.append(comparison)
    return found


def _inputs(added_models: list[str]) -> tuple[str, str]:
    """A word and a phrase for what the models that run only here have in common."""
    known = [MODELS[name] for name in added_models if name in MODELS]
    needs = list(dict.fromkeys(measure for model in known for measure in model.needs))
    if any(model.slot_minutes for model in known):
        return "bars", "with intraday bars"
    if needs == ["rv"]:
        return "rv", "with realized variance"
    if needs:
        further = [measure for measure in needs if measure != "rv"]
        return "measures", f"with further realized measures ({listing(further, 3)})"
    if any(model.regressor for model in known):
        return "regressor", "with a regressor"
    return "shared", f"on which {listing(map(label, added_models), 3)} ran"


def _free_name(kind: str, simulated: bool, earlier: list[Comparison]) -> str:
    if not earlier:
        return "league"
    name = "_".join(filter(None, ["league", "simulated" if simulated else "", kind]))
    taken = {comparison.name for comparison in earlier}
    return name if name not in taken else f"{name}_{len(earlier) + 1}"
