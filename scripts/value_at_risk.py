"""Turn predictive distributions into VaR and expected shortfall."""

import json
from pathlib import Path
from typing import Any

from tailcast.pipeline.script import run

from tailcast.data.market import Market
from tailcast.models.registry import MODELS
from tailcast.pipeline.estimates import read_estimates
from tailcast.pipeline.outsiders import join_oracle, join_own_var
from tailcast.rolling.design import Inputs, obstacle
from tailcast.rolling.question import Question
from tailcast.rolling.risk import in_points, risk_table
from tailcast.studies import STUDIES


def main(job: Any) -> None:
    settings, market = job.params.settings, Market.read(job.input.market)
    variants = [
        v for v in settings["variants"] if v != "open-to-close" or "open_to_close" in market.daily
    ]
    question = Question(settings["levels"], settings["tails"], tuple(variants))
    table = risk_table(read_estimates(job.input.estimates), Inputs(market), question, 0)
    notes = [
        f"Without opening prices there is no {v} variant."
        for v in settings["variants"]
        if v not in variants
    ]
    if job.input.oracle:
        truth = risk_table(
            read_estimates([job.input.oracle]),
            Inputs(market),
            Question(question.levels, question.tails),
            0,
        )
        table = join_oracle(table, truth)
    if settings["own_var"] and len(table):
        table, more = join_own_var(table, settings["own_var"], market.daily.index)
        notes += more
    if STUDIES[job.wildcards.study].in_points:
        table = table.assign(var_points=in_points(table, market))
    table.to_parquet(job.output.forecasts)
    left_out = {name: why for name in settings["models"] if (why := obstacle(MODELS[name], market))}
    Path(job.output.notes).write_text(json.dumps({"left_out": left_out, "notes": notes}))


if __name__ == "__main__":
    run(main, globals())
