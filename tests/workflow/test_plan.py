"""What the plan makes of a config, and the schedule of the series that the files hold."""

import copy
from datetime import date

import pytest

from samples import ROOT
from tailcast import InputError, model_names
from tailcast.models.registry import MODELS
from tailcast.pipeline import params, resources
from tailcast.pipeline.config import read_yaml
from tailcast.pipeline.contents import Contents, SeriesSummary
from tailcast.pipeline.plan import make_plan
from tailcast.pipeline.schedule import make_schedule
from tailcast.pipeline.settings import Period
from tailcast.rolling.inventory import Inventory
from tailcast.sources import source_files
from tailcast.studies import STUDIES

DEFAULTS = read_yaml(ROOT / "config.yaml")
CLOSES = Inventory()
BARS = Inventory(dict.fromkeys(["rv", "rq", "rrv"], 2000), minutes=5)


def plan(study=None, **changes):
    config = copy.deepcopy(DEFAULTS)
    (config["studies"][study] if study else config).update(changes)
    return make_plan(config, ROOT)


def entry(name, inventory=CLOSES):
    return SeriesSummary(name, name, [], 0, 5, 2000, "2010-01-04", "2017-09-04", inventory)


def league(entries, **settings):
    run = make_plan({"prices": "panel.csv", "studies": {"league": settings}}, ROOT)
    return make_schedule(run, "league", {"panel": Contents(entries, {})})


@pytest.mark.parametrize(
    ("study", "changes", "message"),
    [
        (None, {"dta": "public"}, "config: unknown key 'dta'. Did you mean 'data'"),
        (None, {"window": 250}, "It belongs to a study"),
        (None, {"horizon": 10}, "It belongs to a study"),
        (None, {"data": "publik"}, "Did you mean 'public'"),
        (None, {"run": ["nigdcs"]}, "Did you mean 'nig_dcs'"),
        (None, {"run": "league"}, r"Write it as \[league\]"),
        (None, {"name": "../up"}, "without slashes"),
        (None, {"prices": "a.csv", "read": {"timzone": "UTC"}}, "Did you mean 'timezone'"),
        (None, {"read": {"minutes": 10}}, "for `prices`"),
        (None, {"series": {192: {"files": ["a.csv"]}}}, "Put it in quotes"),
        (None, {"data": "public", "own_var": "var.csv"}, "Say which the file is for"),
        (None, {"weights": "equal"}, "Give `prices` too"),
        (None, {"prices": "a.csv", "weights": {"A": "much"}}, "a number for each series"),
        (None, {"prices": "a.csv", "value": -5}, "an amount of money above 0"),
        (None, {"prices": "a.csv", "pnl": "desk.csv"}, "validated by itself"),
        (None, {"plugins": ["absent.py"]}, "absent.py"),
        ("garch_var", {"levles": [0.01]}, "studies.garch_var: unknown key 'levles'. Did you mean"),
        ("garch_var", {"models": ["garch-tt"]}, "Did you mean 'garch-t'"),
        ("garch_var", {"series": ["sp50"]}, "Did you mean 'sp500'"),
        ("garch_var", {"samples": {"sp500": {"widow": 500}}}, "Did you mean 'window'"),
        ("garch_var", {"levels": [0.99]}, "give 0.01"),
        ("garch_var", {"window": 13}, "13 returns are too few"),
        ("garch_var", {"window": "long"}, "a number of returns"),
        ("garch_var", {"start": "4 Jan"}, "Write it as 2016-01-04"),
        ("garch_var", {"horizon": 10}, "Set it for the league"),
        ("league", {"horizon": 61}, "from 1 to 60"),
        ("league", {"horizon": 10, "calendar": True}, "Switch them off"),
    ],
)
def test_a_mistake_is_named_with_its_remedy(study, changes, message):
    with pytest.raises(InputError, match=message):
        plan(study, **changes)


def test_what_yaml_and_the_command_line_misread_is_read_right():
    changes = {"levels": ["1e-3"], "window": "500", "start": date(2015, 1, 5), "calendar": "true"}
    study = plan("garch_var", **changes).studies["garch_var"]
    assert (study.question.levels, study.request.calendar) == ((0.001,), True)
    assert study.period == Period(500, "2015-01-05")
    config = plan(prices="a.csv", weights={"A": "0.6", "B": "0.4"}, value="1e6", name=2024).config
    assert (config["weights"], config["value"]) == ({"A": 0.6, "B": 0.4}, 1e6)
    assert config["name"] == "2024"


def test_printed_numbers_go_with_the_papers_own_sample_only():
    def paper(**changes):
        run = make_plan({"data": "public", "studies": {"garch_var": changes}}, ROOT)
        contents = {"shanghai": Contents([entry("shanghai")], {})}
        return make_schedule(run, "garch_var", contents).series[0].paper

    assert [paper(), paper(window=1000), paper(end="2019-12-31")] == ["shanghai", None, None]


@pytest.mark.parametrize(
    ("file", "folder"),
    [
        ("a/b c.csv", "b c"),
        ("x.csv.gz", "x"),
        ("{study}.csv", "_study_"),
        ("public.csv", "public-prices"),
        ("...csv", "own"),
    ],
)
def test_the_results_folder_is_named_after_the_prices(file, folder):
    assert plan(prices=file).folder == f"results/{folder}"
    assert plan(prices=file, name="mine").folder == "results/mine"


def test_series_names_stay_apart_and_out_of_other_folders():
    names = ["../../up", "沪深", "上证", "A", "a"]
    keys = plan(series={name: {"files": ["a.csv"]} for name in names}).keys
    assert list(keys.values()) == ["up", "series", "series_3", "A", "a_5"]


def test_the_default_config_lists_each_papers_models():
    studies = plan().studies
    assert all(set(studies[name].models) >= set(study.models) for name, study in STUDIES.items())
    assert set(studies["league"].models) == {n for n, m in MODELS.items() if m.in_league}


def test_a_study_needs_only_its_own_files():
    run = plan(data="papers")
    assert list(run.files_to_supply(run.groups_of("garch_var"))) == [
        "data/papers/shanghai_daily.csv"
    ]


def test_world_reads_each_file_once_and_runs_the_league_alone():
    run = plan(data="world")
    paths = [path for source in run.data.sources for path in source.paths]
    assert len(paths) == len(set(paths)) and len(run.data.names) == 92
    assert run.run == ["league"]
    with pytest.raises(InputError, match="names no series for harq_evt"):
        run.groups_of("harq_evt")


def test_batches_are_sized_by_their_work():
    twenty = league([entry(f"s{i}") for i in range(20)])
    assert [len(batch) for batch in twenty.batches.values()] == [10, 10]
    assert [twenty.parts(batch) for batch in twenty.batches] == [2, 2]
    mixed = league([entry("bars", BARS), *(entry(f"s{i}") for i in range(7))])
    assert [len(batch) for batch in mixed.batches.values()] == [1, 7]
    many = league([entry(f"s{i}") for i in range(500)])
    assert sum(many.parts(batch) + 3 for batch in many.batches) < 70


def test_other_models_or_levels_leave_the_batches_as_they_are():
    def names(**settings):
        schedule = league([entry(f"s{i}") for i in range(25)], **settings)
        return [[each.summary.name for each in batch] for batch in schedule.batches.values()]

    assert names(models=["simple"], levels=[0.2]) == names()


def test_no_job_for_tomorrow_when_the_league_ends_sooner():
    assert (
        league([entry("a")]).next_day_batches
        and not league([entry("a")], end="2016-01-01").next_day_batches
    )


def test_a_chosen_model_must_be_fed_and_a_chosen_series_must_exist():
    with pytest.raises(InputError, match="on a, harq needs realized measures"):
        league([entry("a")], models=["simple", "harq"])
    with pytest.raises(InputError, match="Did you mean 'aapl'"):
        league([entry("aapl"), entry("ko")], series=["appl"])


def test_the_fitting_job_hears_of_levels_and_seeds_only_if_a_model_depends_on_them():
    def request(model, **changes):
        settings = {"seed": 0, "levels": [0.01], "models": [model]} | changes
        config = {"seed": settings.pop("seed"), "studies": {"league": settings}}
        return make_plan(config, ROOT).studies["league"].request.for_fitting()

    def changed_by(**changes):
        return [name for name in model_names() if request(name) != request(name, **changes)]

    assert changed_by(levels=[0.02]) == ["caviar-sav", "caviar-as"]
    assert changed_by(seed=1) == ["nig-dcs-30min-bootstrap", "monte-carlo"]


def test_a_key_reaches_the_request_and_the_steps_by_its_name():
    run = plan("league", overnight=False)
    assert not run.studies["league"].request.overnight
    assert params.chosen(run, "league", "overnight", "seed", "unset") == {
        "overnight": False,
        "seed": 0,
    }


def test_a_fit_depends_on_its_own_model_and_on_no_plot():
    def names(model):
        files = source_files(ROOT / "scripts/estimate.py", MODELS[model].modules[0])
        return {path.name for path in files}

    assert {"garch.py", "kernel.py", "optimiser.py", "symmetric.py"} <= names("garch-t")
    assert not {"nig_dcs.py", "plots.py", "registry.py", "weights.npz"} & names("garch-t")
    assert "weights.npz" in names("learned")


def test_memory_requests_grow_with_the_input_and_on_a_retry(tmp_path):
    sizes = {"small.csv": 1_000, "large.csv": 100_000_000, "limit.csv": 500_000_000}
    for name, size in sizes.items():
        with (tmp_path / name).open("wb") as file:
            file.truncate(size)
    small, large, limit = (resources.reading_memory([str(tmp_path / name)], 1) for name in sizes)
    assert small < large < limit
    assert resources.reading_memory([str(tmp_path / "large.csv")], 2) == 2 * large

    few, many = (league([entry("a")], levels=[n / 100 for n in range(1, k)]) for k in (2, 40))
    assert resources.batch_memory(few, few.series, 1) < resources.batch_memory(many, many.series, 1)
