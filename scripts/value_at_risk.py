"""Turn predictive distributions into VaR and expected shortfall."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from tailcast.pipeline.script import made, members, run

import pandas as pd

from tailcast.forecasting.external_forecasts import join_oracle, join_own_var
from tailcast.pipeline.estimates import read_estimates, read_failures
from tailcast.pipeline.risks import Risk, remarks, study_rows
from tailcast.pipeline.samples import read_inputs
from tailcast.pipeline.settings import Design, Member
from tailcast.reports.result_files import write_forecasts
from tailcast.rolling.design import Inputs
from tailcast.rolling.risk import rebuilt, risk_table


def forecasts(
    job: Any, member: Member, inputs: Inputs, failures: dict[str, str], notes: list[str]
) -> pd.DataFrame:
    risk = Risk.restore(job.params.risk)
    stored = read_estimates(
        [Path(folder, f"{member.key}.parquet") for folder in job.input.estimates]
    )
    runs = (rebuilt(each, inputs, risk.seed) for each in stored if each.model.name not in failures)
    table = study_rows(runs, inputs, risk, notes)
    if len(table) and job.input.oracle and member.key in risk.simulated:
        plain = replace(risk.question, variants=("default",))
        table = join_oracle(table, risk_table(read_estimates([job.input.oracle]), inputs, plain, 0))
    if len(table) and member.key in risk.own_var:
        table, more = join_own_var(table, risk.own_var[member.key], inputs.market.daily.index)
        notes += more
    return risk.with_other_units(table, inputs.market)


def main(job: Any) -> None:
    design, folder = Design(**job.params.batch["design"]), made(job.output[0])
    for member in members(job):
        inputs = read_inputs(member, design, job.input.calendar, job.input.season)
        failures = read_failures(Path(each, f"{member.key}.json") for each in job.input.estimates)
        notes: list[str] = []
        table = forecasts(job, member, inputs, failures, notes)
        write_forecasts(table, folder / f"{member.key}.parquet")
        said = remarks(table, inputs, Risk.restore(job.params.risk), failures, notes)
        (folder / f"{member.key}.json").write_text(json.dumps(said), encoding="utf-8")


if __name__ == "__main__":
    run(main, globals())
