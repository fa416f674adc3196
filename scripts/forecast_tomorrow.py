"""Fit every model on each series' last window, and give the next day's VaR and ES."""

import json
from pathlib import Path
from typing import Any

from tailcast.pipeline.script import members, run

import pandas as pd

from tailcast.forecasting.external_forecasts import join_own_next_day
from tailcast.pipeline.risks import Risk, study_rows
from tailcast.pipeline.samples import Fitting, estimate, read_inputs
from tailcast.pipeline.settings import Design, Member


def tomorrow(job: Any, member: Member, failures: dict[str, str]) -> pd.DataFrame:
    design, risk = Design(**job.params.batch["design"]), Risk.restore(job.params.risk)
    steps = risk.cleaned_in.get(member.key)
    calendars = f"{steps}/calendar" if design.calendar else None
    seasons = f"{steps}/season" if design.season else None
    inputs = read_inputs(member, design, calendars, seasons)
    fitting = Fitting(risk.by_family, risk.seed, risk.question, next_day=True, past=False)
    table = study_rows(estimate(inputs, member.period, design, fitting, failures), inputs, risk, [])
    if len(table) and member.key in risk.own_var:
        table = join_own_next_day(table, risk.own_var[member.key], inputs.market.daily.index)
    table = risk.with_other_units(table, inputs.market).drop(columns=["return", "sample"])
    table.insert(0, "series", member.name)
    return table


def main(job: Any) -> None:
    failures: dict[str, dict[str, str]] = {}
    tables = [
        tomorrow(job, member, failures.setdefault(member.name, {})) for member in members(job)
    ]
    pd.concat([t for t in tables if len(t)] or tables[:1]).to_parquet(
        job.output.forecasts, index=False
    )
    Path(job.output.failures).write_text(json.dumps(failures), encoding="utf-8")


if __name__ == "__main__":
    run(main, globals())
