"""Mistakes that must stop a run before its first job, and what the plan makes of a config."""

import copy
from datetime import date

import pytest

from running import snakemake
from samples import ROOT
from tailcast import InputError, model_names
from tailcast.pipeline.config import read_yaml
from tailcast.pipeline.jobs import claim
from tailcast.pipeline.plan import make_plan
from tailcast.pipeline.sources import source_files
from tailcast.studies import STUDIES

DEFAULTS = read_yaml(ROOT / "config.yaml")


def plan(study=None, **changes):
    config = copy.deepcopy(DEFAULTS)
    (config["studies"][study] if study else config).update(changes)
    return make_plan(config, ROOT)


@pytest.mark.parametrize(
    ("study", "changes", "message"),
    [
        (None, {"dta": "public"}, "config: unknown key 'dta'. Did you mean 'data'"),
        (None, {"window": 250}, "It belongs to a study"),
        (None, {"data": "publik"}, "Did you mean 'public'"),
        (None, {"run": ["nigdcs"]}, "Did you mean 'nig_dcs'"),
        (None, {"run": "league"}, r"Write it as \[league\]"),
        (None, {"prices": "a.csv", "read": {"timzone": "UTC"}}, "Did you mean 'timezone'"),
        (None, {"read": {"minutes": 10}}, "for `prices`"),
        (None, {"series": {192: {"files": ["a.csv"]}}}, "Put it in quotes"),
        (None, {"data": "public", "own_var": "var.csv"}, "Say which the file is for"),
        ("garch_var", {"levles": [0.01]}, "studies.garch_var: unknown key 'levles'. Did you mean"),
        ("garch_var", {"models": ["garch-tt"]}, "Did you mean 'garch-t'"),
        ("garch_var", {"series": ["sp50"]}, "Did you mean 'sp500'"),
        ("garch_var", {"samples": {"sp500": {"widow": 500}}}, "Did you mean 'window'"),
        ("garch_var", {"levels": [0.99]}, "give 0.01"),
        ("garch_var", {"window": 13}, "13 returns are too few"),
        ("garch_var", {"window": "long"}, "a number of returns"),
        ("garch_var", {"start": "4 Jan"}, "Write it as 2016-01-04"),
    ],
)
def test_a_mistake_is_named_with_its_remedy(study, changes, message):
    with pytest.raises(InputError, match=message):
        plan(study, **changes)


@pytest.mark.parametrize(
    ("arguments", "meant"),
    [(["--config", "studies={league: {models: [garch_t]}}"], "garch-t"), (["leage"], "league")],
)
def test_a_mistake_stops_the_run_with_no_traceback(arguments, meant, tmp_path):
    printed = snakemake(tmp_path, *arguments, succeeds=False)
    assert f"Did you mean '{meant}'?" in printed
    assert "Traceback" not in printed
    assert not (tmp_path / "results").exists()


def test_missing_licensed_files_are_listed(tmp_path):
    printed = snakemake(tmp_path, "--config", "data=papers", succeeds=False)
    assert "data/papers/csi300_5min.csv: CSI 300 5-minute bars" in printed
    assert "data/papers/dax_daily.csv" in printed


def test_what_yaml_and_the_command_line_misread_is_read_right():
    changes = {"levels": ["1e-3"], "window": "500", "start": date(2015, 1, 5), "calendar": "true"}
    sample = plan("garch_var", **changes).samples["garch_var"]["sp500"]
    assert [sample[key] for key in changes] == [[0.001], 500, "2015-01-05", True]


def test_printed_numbers_go_with_the_papers_own_sample_only():
    def paper(**changes):
        config = copy.deepcopy(DEFAULTS) | {"data": "public"}
        config["studies"]["garch_var"].update(changes)
        return make_plan(config, ROOT).samples["garch_var"]["shanghai"]["paper"]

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


def test_series_names_stay_apart_and_out_of_other_folders():
    names = ["../../up", "沪深", "上证", "A", "a"]
    keys = list(plan(series={name: {"files": ["a.csv"]} for name in names}).series)
    assert keys == ["up", "series", "series_3", "A", "a_5"]


def test_the_default_config_lists_each_papers_models():
    listed = {name: set(study["models"]) for name, study in plan().config["studies"].items()}
    assert listed == {name: set(study.models) for name, study in STUDIES.items()}
    assert listed["league"] == set(model_names())


def test_a_fit_depends_on_its_own_family_and_on_no_plot():
    files = source_files(ROOT / "scripts/estimate.py", "tailcast.models.garch")
    names = {path.name for path in files}
    assert {"garch.py", "kernel.py", "optimiser.py", "symmetric.py"} <= names
    assert not {"nig_dcs.py", "plots.py", "backtests.py"} & names


def test_a_second_run_is_kept_out_of_a_results_folder(tmp_path):
    claim(tmp_path)
    with pytest.raises(InputError, match="Another run"):
        claim(tmp_path)
