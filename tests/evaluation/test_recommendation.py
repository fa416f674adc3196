import numpy as np
import pandas as pd
import pytest

from tailcast.forecasting.recommendation import recommend
from tailcast.reports.answer import console_lines

USUAL = {"historical": 0.04, "garch-t": 0.05, "gjr-sstd": 0.052, "learned": 0.048, "rg": 0.05}


def tomorrow(var=USUAL, series="acme", failed=(), **columns):
    rows = [
        {
            "series": series, "date": pd.Timestamp("2024-03-04"), "model": model,
            "variant": "default", "tail": "lower", "level": level, "var": share * x,
            "es": 1.25 * share * x, "status": "failed" if model in failed else "ok",
        }
        for model, x in var.items()
        for level, share in ((0.05, 0.6), (0.01, 1))
    ]  # fmt: skip
    return pd.DataFrame(rows).assign(**columns)


def marked(rows, column):
    rows = recommend(rows)
    return list(rows["model"][rows[column]].unique())


@pytest.mark.parametrize(
    ("rows", "recommended", "implausible"),
    [
        (tomorrow(), ["learned"], []),
        (tomorrow(failed=["learned"]), ["gjr-sstd"], []),
        (tomorrow(USUAL | {"learned": 0.6}), ["gjr-sstd"], ["learned"]),
        (tomorrow(USUAL | {"learned": 0.15}), ["learned"], []),
        (tomorrow(USUAL | {"gjr-sstd": 0.15}, failed=["learned"]), ["garch-t"], ["gjr-sstd"]),
        (tomorrow(USUAL | {"learned": 0.02}), ["gjr-sstd"], ["learned"]),
        (tomorrow(USUAL | {"learned": np.nan}), ["gjr-sstd"], ["learned"]),
        (tomorrow(USUAL | {"dcc-fhs": 0.05}), ["dcc-fhs"], []),
        (tomorrow({"historical": 0.04, "mine": 0.05, "oracle": 0.05}), ["mine"], []),
        (tomorrow({"garch-t": 0.05}, failed=["garch-t"]), ["garch-t"], []),
        # A model with a window of its own is judged beside the others.
        (tomorrow(USUAL | {"rg": 0.2}, window=[1000] * 8 + [100] * 2), ["learned"], ["rg"]),
        # In a crash the slow models agree with each other, and are the ones that are wrong.
        (tomorrow({"simple": 0.02, "historical": 0.02, "garch-t": 0.09}), ["garch-t"], []),
        (tomorrow(USUAL | {"historical": 0.02}), ["learned"], ["historical"]),
    ],
)
def test_the_rule(rows, recommended, implausible):
    assert marked(rows, "recommended") == recommended
    assert marked(rows, "implausible") == implausible


def test_one_bad_level_passes_a_model_over_at_all_levels():
    rows = tomorrow()
    rows.loc[(rows["model"] == "learned") & (rows["level"] == 0.01), "var"] = 0.01
    result = recommend(rows)
    assert result["implausible"].sum() == 1
    assert list(result["model"][result["recommended"]]) == ["gjr-sstd", "gjr-sstd"]


def test_series_and_variants_are_judged_apart_whatever_the_order_and_index():
    calm = tomorrow({model: x / 10 for model, x in USUAL.items()}, "calm", failed=["learned"])
    rows = pd.concat([tomorrow(), calm, tomorrow(variant="relative")]).sample(
        frac=1, random_state=0
    )
    result = recommend(rows)
    pd.testing.assert_frame_equal(result[rows.columns], rows)
    assert not result["implausible"].any()
    chosen = result[result["recommended"]].value_counts(["series", "model", "variant"])
    assert chosen.to_dict() == {
        ("acme", "learned", "default"): 2,
        ("calm", "gjr-sstd", "default"): 2,
    }


def test_the_console_gives_one_series_in_words():
    rows = tomorrow(USUAL | {"rg": 0.15}, var_money=4800.0, es_money=6000.0)
    text = "\n".join(console_lines(rows, {"acme": ["A split?"]}, {}))
    assert "On 2024-03-04, the chance that acme loses more than 4.80% (4,800) is 1%" in text
    assert "that is the Value at Risk (VaR)." in text
    assert "6.00% (6,000) on average" in text and "Model: learned." in text
    assert "The VaR of rg is implausible" in text and "Warning: A split?" in text


def test_the_console_stays_short_for_many_series():
    names = [f"s{i}" for i in range(1, 61)]
    rows = pd.concat(tomorrow({"garch-t": i / 1000}, f"s{i}") for i in range(1, 61))
    warnings = {name: ["Stale.", f"Jump in {name}."] for name in names}
    lines = console_lines(rows, warnings, {"x": "too short", "y": "too short"})
    assert len(lines) < 40 and lines[2].split() == [
        "s60",
        "2024-03-04",
        "garch-t",
        "6.00%",
        "7.50%",
    ]
    assert "Warning on s1, s2, s3, s4, s5 and 55 more: Stale." in lines
    assert lines[-1] == "Could not use x and y: too short"


def test_the_console_names_the_square_root_rule_and_a_failed_fit():
    rows = tomorrow({"historical": 0.1}, failed=["historical"], horizon=10)
    text = "\n".join(console_lines(rows, {}, {}))
    assert "Over the 10 trading days from 2024-03-04" in text
    assert "square root of time" in text and "its fit failed" in text


def test_the_console_explains_a_foreseen_event():
    text = "\n".join(console_lines(tomorrow(USUAL | {"learned": 0.153}), {}, {}))
    assert "Model: learned." in text and "3.0 times the other models'" in text


def test_no_rows_give_no_answer():
    assert recommend(tomorrow().iloc[:0]).empty
    assert "no forecast" in console_lines(tomorrow().iloc[:0], {}, {})[0]
