"""All six studies end to end on short samples, and the papers' own samples on real data."""

import re

import pandas as pd
import pytest

from running import read, snakemake, write_config
from samples import ROOT
from tailcast.studies import STUDIES
from typeset import assert_compiles

pytestmark = pytest.mark.whole_run

SHORT = {"start": "2016-08-15", "window": 250}
PAPERS = {  # the numbers of their tables and figures
    "nig_dcs": ([*"123456", *(f"A{i}" for i in range(1, 9))], 5),
    "harq_evt": ("12345", 3),
    "garch_var": ("1234567", 9),
    "rgarch_moments": ("12345678", 2),
    "moments_nig": ("12", 2),
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("embedded")
    studies = {name: dict(SHORT) for name in STUDIES} | {
        "nig_dcs": {"start": "2017-06-01", "window": 520},
        "rgarch_moments": SHORT | {"window": [250, 500]},
    }
    studies["league"]["models"] = ["garch-t", "harq", "rg", "combined"]
    write_config(folder, studies=studies, simulations=199, resamples=200)
    snakemake(folder)
    return folder / "results/embedded"


@pytest.mark.parametrize("study", PAPERS)
def test_every_table_and_figure_of_a_paper_is_mapped_and_made(results, study):
    section = (
        (ROOT / "docs/reference/outputs.md")
        .read_text()
        .partition(f"### `{study}`")[2]
        .partition("###")[0]
    )
    rows = re.findall(r"^\| (Table|Figure)s? ([\w, ]+) \|.*`(.+)` \|$", section, re.MULTILINE)
    mapped = {(kind, number) for kind, numbers, _ in rows for number in numbers.split(", ")}
    tables, figures = PAPERS[study]
    assert mapped == {("Table", n) for n in tables} | {
        ("Figure", str(n + 1)) for n in range(figures)
    }
    for _, _, file in rows:
        assert list((results / study).glob(file.replace("<series>", "*"))), file


@pytest.mark.parametrize("study", STUDIES)
def test_tables_compile(results, study):
    assert_compiles(results / study / "tables")


@pytest.mark.parametrize("study", PAPERS)
def test_every_model_forecasts_and_is_tested(results, study):
    forecasts = read(results / study / "forecasts.csv")
    assert forecasts["status"].eq("failed").mean() < 0.01
    for name in ("forecasts", "backtests", "mcs"):
        assert set(pd.read_csv(results / study / f"{name}.csv")["model"]) >= set(
            STUDIES[study].models
        )


def test_simulated_results_say_so_and_have_no_printed_number(results):
    for study in STUDIES:
        for table in (results / study / "tables").glob("*.csv"):
            text = table.read_text()
            assert "(paper)" not in text
            if study != "league" or table.stem.endswith(("simulated", "sp500")):
                simulated = study != "garch_var" and not table.stem.endswith("sp500")
                assert ("simulated" in text) == simulated, table
                assert ("Simulated data" in table.with_suffix(".tex").read_text()) == simulated


def test_the_league_opens_with_real_prices(results):
    page = (results / "report.html").read_text()
    assert page.index('id="league"') < page.index('id="scorecard"')
    assert page.index('id="league-league"') < page.index('id="league-league_simulated"')
    assert "simulated" not in (results / "league/tables/league.csv").read_text()


def test_the_report_is_self_contained_and_records_the_run(results):
    page = (results / "report.html").read_text()
    targets = set(re.findall(r'id="([^"]+)"', page))
    assert set(re.findall(r'href="#?([^"]+)"', page)) <= targets
    assert all(source.startswith("data:image/png") for source in re.findall(r'src="([^"]+)"', page))
    assert len(re.findall(r"<code>[0-9a-f]{64}</code>", page)) == 4
    assert "simulations: 199" in page and "llvmlite&nbsp;" in page


def test_simulated_data_gives_figures_and_no_verdict(results):
    scorecard = pd.read_csv(results / "scorecard.csv").fillna("")
    assert list(scorecard.columns[:5]) == ["study", "claim", "sample", "verdict", "evidence"]
    verdicts = scorecard.groupby("study")["verdict"].agg(set)
    assert set(verdicts.index) == set(PAPERS)
    assert verdicts["garch_var"] & {"holds", "mixed", "does not hold"}
    assert all(found <= {"", "not testable"} for found in verdicts.drop("garch_var"))
    simulated = scorecard[scorecard["verdict"] == ""]
    assert set(simulated["sample"]) == {"simulated"}
    assert simulated["evidence"].str.contains(r"\d").all()


def test_song_and_lis_seven_finalists_are_ranked_among_themselves(results):
    mcs = pd.read_csv(results / "nig_dcs/mcs.csv").dropna(subset="finalist_rank")
    assert set(mcs["sample"]) == {"out"}
    for _, rows in mcs.sort_values("loss").groupby("level"):
        assert rows["finalist_rank"].tolist() == [1, 2, 3, 4, 5, 6, 7]
        assert rows["finalist_p_value"].iloc[0] == 1


def test_the_oracle_joins_the_league_of_the_simulated_market(results):
    days = read(results / "league/forecasts.csv").value_counts(["series", "model"])
    assert days[:, "oracle"].to_dict() == {"simulated": days["simulated", "garch-t"]}


def test_on_the_papers_own_samples_printed_numbers_stand_beside_ours(real_data, tmp_path):
    nig_dcs = {"series": ["shanghai_rv", "shenzhen"], "models": ["nig-dcs"]}
    write_config(
        tmp_path, data="public", run=["nig_dcs", "garch_var"], studies={"nig_dcs": nig_dcs}
    )
    snakemake(tmp_path, environment={"TAILCAST_DATA": str(real_data)})

    def table(name, stubs):
        return pd.read_csv(
            tmp_path / "results/public" / name, dtype=str, index_col=list(range(stubs))
        )

    prices = table("nig_dcs/tables/table1.csv", 2).query(
        "Statistic in ['Minimum', 'Maximum', 'Average', 'Standard deviation']"
    )
    ours, printed = prices["Daily highs, Price"], prices["Daily highs, Price (paper)"]
    assert len(prices) == 8
    for value, text in zip(ours, printed, strict=True):
        assert f"{float(value):.{len(text.partition('.')[2])}f}" == text
    aic = table("garch_var/tables/table5_shanghai.csv", 1).loc["AIC"]
    assert aic.tolist() == ["-5.819", "-5.819", "-5.881", "-5.881", "-5.891", "-5.891"]
    adf = table("garch_var/tables/table3_shanghai.csv", 1)["Statistic"]
    assert adf.tolist() == ["-35.358", "-27.761", "-21.989", "-17.826"]
    assert float(
        table("garch_var/tables/table4_shanghai.csv", 1)["Statistic"]["Q"]
    ) == pytest.approx(854, abs=2)
