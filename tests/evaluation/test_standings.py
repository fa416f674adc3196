import numpy as np
import pandas as pd
import pytest

from simulated_panels import panel, panel_frame
from tailcast import InputError, compare
from tailcast.evaluation.comparison.daily_losses import DailyLosses
from tailcast.evaluation.comparison.pooling import Pool

ERRORS = {"garch-t": 0.15, "twin": 0.15, "worse": 0.5}


@pytest.fixture(scope="module")
def forecasts():
    return panel_frame(np.random.default_rng(1), ERRORS, series=3, days=600)


def pinball(rows):
    shortfall = rows["return"] + rows["var"]
    return shortfall * (rows["level"] - (shortfall < 0))


def pooled_ratio(rows, model):
    means = pinball(rows).groupby([rows["model"], rows["series"], rows["level"]]).mean()
    return (means[model] / means["garch-t"]).mean()


def test_the_ratios_are_those_of_the_definition(forecasts):
    table = compare(forecasts, resamples=500).set_index("model")
    for model in ERRORS:
        assert table["loss_ratio"][model] == pytest.approx(pooled_ratio(forecasts, model))
    own = forecasts[forecasts["model"] == "twin"]
    hits = (own["return"] < -own["var"]).sum() / own["level"].sum()
    assert table["hit_ratio"]["twin"] == pytest.approx(hits)
    assert table["in_set"].to_dict() == {"garch-t": True, "twin": True, "worse": False}
    assert table["rank"]["worse"] == 3 and table["error"]["garch-t"] == 0
    assert set(table["days"]) == {len(own) // 2}


def test_the_error_is_that_of_resampling_blocks_of_dates(forecasts):
    keys = ["model", "series", "level"]
    wide = forecasts.assign(loss=pinball(forecasts)).pivot(
        index="date", columns=keys, values="loss"
    )
    model, base = wide["twin"].fillna(0).to_numpy(), wide["garch-t"].fillna(0).to_numpy()
    rng, block = np.random.default_rng(0), round(len(wide) ** 0.5)
    ratios = []
    for _ in range(2000):
        starts = rng.integers(len(wide), size=len(wide) // block)
        days = (starts[:, None] + np.arange(block)).ravel() % len(wide)
        ratios.append((model[days].sum(axis=0) / base[days].sum(axis=0)).mean())
    error = compare(forecasts, resamples=1).set_index("model")["error"]["twin"]
    assert error == pytest.approx(np.std(ratios), rel=0.1)


def test_copies_of_a_series_add_no_evidence(forecasts):
    one = forecasts[forecasts["series"] == "s0"]
    copies = pd.concat([one.assign(series=name) for name in "abcd"])
    alone, together = (compare(x, resamples=200).loc[:, :"in_set"] for x in (one, copies))
    pd.testing.assert_frame_equal(alone, together)


def test_order_units_and_tail_change_nothing(forecasts):
    other = forecasts.sample(frac=1, random_state=0).assign(tail="upper")
    scale = other["series"].map({"s0": 100, "s1": 1, "s2": 0.1})
    other = other.assign(**{"return": -scale * other["return"], "var": scale * other["var"]})
    other["date"] = other["date"].dt.strftime("%Y-%m-%d")
    pd.testing.assert_frame_equal(compare(other, resamples=200), compare(forecasts, resamples=200))


def test_only_shared_series_and_days_count(forecasts, caplog):
    early = forecasts["date"] < "2015-06-01"
    missing = (forecasts["series"] == "s1") | early
    partial = forecasts[~(missing & (forecasts["model"] == "worse"))]
    tomorrow = forecasts.tail(1).assign(date=pd.Timestamp("2030-01-01"), **{"return": np.nan})
    table = compare(pd.concat([partial, tomorrow]), resamples=200)
    assert "(s1) do not count" in caplog.text and "leave out worse" in caplog.text
    pd.testing.assert_frame_equal(table, compare(forecasts[~missing], resamples=200))


def test_variants_compete_under_their_own_names(forecasts):
    rows = forecasts.assign(
        variant=np.where(forecasts["model"] == "worse", "square-root", "default")
    )
    assert set(compare(rows, resamples=1)["model"]) == set(ERRORS)
    rows["model"] = rows["model"].replace("worse", "garch-t")
    assert compare(rows, resamples=1)["model"].iloc[-1] == "garch-t (square-root)"


def test_too_few_days_exclude_no_model(forecasts):
    table = compare(forecasts[forecasts["date"] < "2015-01-10"])
    assert table["error"].isna().all() and table["in_set"].all()


def test_a_model_that_sees_the_day_raises_a_warning(forecasts, caplog):
    compare(forecasts, resamples=1)
    assert not caplog.text
    honest = forecasts[forecasts["model"] == "garch-t"]
    seer = honest.assign(model="seer", var=0.5 * honest["var"] + honest["return"].abs() / 2)
    compare(pd.concat([forecasts, seer]), resamples=1)
    assert "s0: Too good to be true: the loss of seer" in caplog.text


@pytest.mark.parametrize("leak", [True, False])
def test_learned_is_suspect_only_if_combined_gains_too(forecasts, caplog, leak):
    honest = forecasts[forecasts["model"] == "garch-t"]
    seer = honest.assign(var=0.5 * honest["var"] + honest["return"].abs() / 2)
    combined = (seer if leak else honest).assign(model="combined")
    compare(pd.concat([honest, seer.assign(model="learned"), combined]), resamples=1)
    assert ("learned" in caplog.text) == leak


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda f: f[f["model"] != "garch-t"], "no model 'garch-t'"),
        (lambda f: f.drop(columns="var"), "no column 'var'"),
        (lambda f: f.assign(series=f["series"] + f["model"]), "no series, level and day in common"),
        (lambda f: pd.concat([f.assign(window=250), f.assign(window=500)]), "several windows"),
        (lambda f: f.assign(**{"return": f["return"].where(f["model"] != "twin", 0)}), "another r"),
        (lambda f: f.assign(var=f["var"].where(f.index != 7)), "row 7"),
        (lambda f: f.iloc[:0], "no past day"),
    ],
)
def test_bad_forecasts_are_refused(forecasts, spoil, message):
    with pytest.raises(InputError, match=message):
        compare(spoil(forecasts))


@pytest.mark.parametrize("horizon", [1, 10])
def test_equal_models_are_seldom_told_apart(horizon):
    rng, rejections = np.random.default_rng(horizon), 0
    for _ in range(200):
        pool = Pool(["a", "b"], "a")
        for one in panel(rng, {"a": 0.15, "b": 0.15}, 4, 800, correlation=0.9, horizon=horizon):
            pool.add(one.losses().score(["a", "b"], "a"))
        rejections += pool.standings().gap("b", "a").p_value < 0.05
    assert 2 <= rejections <= 18


def test_a_frame_gives_the_simulated_losses():
    (one,) = panel(np.random.default_rng(0), ERRORS, 1, 50, horizon=5)
    read, direct = DailyLosses.of(one.frame()), one.losses()
    assert read.horizon == 5 and np.array_equal(read.hit, direct.hit)
    np.testing.assert_allclose(read.loss, direct.loss)
