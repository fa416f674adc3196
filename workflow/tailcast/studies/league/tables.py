"""The league table, the ratios by series, tomorrow's risk, and each series in detail."""

from collections.abc import Iterator
from typing import Any

from tailcast.models.registry import label
from tailcast.reporting.table import UNDEFINED, Cell, Entry, Table, number, percent
from tailcast.studies.league.standings import OURS, benchmark, cells, pooled
from tailcast.studies.results import Results, Sample, select
from tailcast.studies.verdicts import SIGNIFICANCE, best_p_value, hit_rate


def tables(results: Results) -> Iterator[Table]:
    base, samples = label(benchmark(results)), list(results)
    confidence = percent(1 - results.settings["mcs_size"])
    several = len(samples) > 1
    yield results.table(
        "league",
        "The league table",
        ("Rank", "Model"),
        _league(results, None if several else samples[0]),
        f"Loss is the quantile loss as a ratio to that of {base}, averaged over series and levels; "
        f"lower is better. The counts are of pairs of series and level: inside the {confidence} "
        "model confidence set, and passing the conditional coverage test at 5%. Green: at least "
        "90% of them; orange: under half."
        + " Models that need intraday data run on fewer series, so beside each loss stands that "
        "of Combined on the same series." * several,
        lead=True,
    )
    if several:
        yield results.table(
            "next_day",
            f"Tomorrow's {percent(min(results.levels))} VaR (%)",
            ("Model",),
            _next_day(results),
            "For the day after each series ends, where the run reaches it.",
        )
        yield results.table(
            "by_series",
            "Loss by series",
            ("Model",),
            _by_series(results),
            f"As a ratio to {base}, averaged over levels. Bold: the lowest. Green: inside the "
            f"{confidence} model confidence set at every level.",
        )
    for sample in samples:
        yield sample.table(
            "levels",
            "Hits and ranks by level",
            ("Model",),
            _by_level(results, sample),
            "Shading of the hit rate: the Basel traffic light, where it is yellow or red. CC: "
            "Monte Carlo p-value of conditional coverage, bold if rejected at 5%. Green ranks are "
            f"inside the {confidence} model confidence set.",
        )
        (level,) = results.nearest_levels(0.025)
        yield sample.table(
            "tests",
            f"Further tests and expected shortfall at {percent(level)}",
            ("Model",),
            _tests(results, sample, level),
            "P-values, by Monte Carlo for the first five; bold is rejected at 5%. FZ0 is the joint "
            f"loss of VaR and ES. DM is the Diebold-Mariano statistic against {base}; negative "
            "favours the model. backtests.csv has every test at every level.",
        )


def _share(count: float, total: int) -> Cell:
    if not total:
        return Cell(UNDEFINED)
    style = "good" if count >= 0.9 * total else "bad" if count < 0.5 * total else ""
    return Cell(f"{count:.0f} of {total}", style=style)


def _league(results: Results, only: Sample | None) -> Iterator[Entry]:
    table = pooled(results)
    tomorrow = only.next_day if only else None
    ranks = table["ratio"].drop("oracle", errors="ignore").rank(method="min")
    for model in table.itertuples():
        row = (
            f"{ranks[model.Index]:.0f}" if model.Index in ranks else UNDEFINED,
            label(model.Index),
        )
        yield row, ("", "Loss"), number(model.ratio, ".3f")
        if only is None:
            if OURS in table.index:
                yield row, ("", "Combined there"), number(model.ours, ".3f")
            yield row, ("", "Series"), number(model.series, "d")
        yield row, ("", "In the MCS"), _share(model.in_set, model.cells)
        yield row, ("", "Passes"), _share(model.passes, model.tested)
        if only and tomorrow is not None:
            rows = select(tomorrow, model=model.Index, variant="default", tail=results.tails[0])
            for day in rows.drop_duplicates("level").itertuples():
                for name, value in (("VaR", day.var), ("ES", day.es)):
                    column = (f"{name} (%) for {day.date:%Y-%m-%d}", percent(day.level))
                    yield row, column, number(100 * value)


def _next_day(results: Results) -> Iterator[Entry]:
    wanted = {"level": min(results.levels), "variant": "default", "tail": results.tails[0]}
    days = [(sample, select(sample.next_day, **wanted)) for sample in results]
    for model in pooled(results).index:
        for sample, rows in days:
            for day in select(rows, model=model).itertuples():
                yield (label(model),), (sample.label, f"{day.date:%Y-%m-%d}"), number(100 * day.var)


def _by_series(results: Results) -> Iterator[Entry]:
    table = cells(results).groupby(["series", "model"]).agg({"ratio": "mean", "in_set": "all"})
    for sample in results:
        own = table.loc[sample.key]
        for model in pooled(results).index:
            cell = Cell()
            if model in own.index:
                ratio, in_set = own.loc[model]
                cell = number(
                    ratio, ".3f", "bold " * int(ratio == own["ratio"].min()) + "good" * int(in_set)
                )
            yield (label(model),), (sample.label,), cell


def _order(results: Results, sample: Sample) -> list[str]:
    ratios = select(cells(results), series=sample.key).groupby("model")["ratio"].mean()
    return list(ratios.sort_values(kind="stable").index)


def _p_value(test: Any) -> Cell:
    p = best_p_value(test) if test else float("nan")
    return number(p, ".3f", "bold" * (p <= SIGNIFICANCE))


def _by_level(results: Results, sample: Sample) -> Iterator[Entry]:
    for model in _order(results, sample):
        for level in results.levels:
            if (rank := sample.rank(model, level)) is None:
                continue
            row, at = (label(model),), f"{percent(level)} VaR"
            light = sample.test("traffic_light", model, level)
            shade = {"yellow": "caution", "red": "bad"}.get(light.note, "")
            yield row, (at, "Hits (%)"), number(100 * hit_rate(light), style=shade)
            yield row, (at, "CC"), _p_value(sample.test("cc", model, level))
            yield row, (at, "Rank"), number(rank.rank, ".0f", "good" * rank.in_set)
            yield row, (at, "MCS p"), number(rank.p_value)


def _tests(results: Results, sample: Sample, level: float) -> Iterator[Entry]:
    names = {
        "ind": "IND", "dq": "DQ", "duration_cc2": "Durations", "weibull": "Weibull",
        "tuff": "First hit", "mcneil_frey": "McNeil-Frey", "acerbi_szekely": "Z2",
    }  # fmt: skip
    pairs = sample.rows(sample.pairs, level=level, rival=benchmark(results))
    against = dict(zip(pairs["model"], pairs["statistic"], strict=True))
    for model in _order(results, sample):
        if (rank := sample.rank(model, level)) is not None:
            for test, heading in names.items():
                yield (label(model),), (heading,), _p_value(sample.test(test, model, level))
            yield (label(model),), ("FZ0",), number(rank.fz0, ".3f")
            yield (label(model),), ("DM",), number(against.get(model, float("nan")))
