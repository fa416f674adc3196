"""The six studies: the facts about each that are not settings."""

from dataclasses import dataclass, field

from tailcast.models.registry import MODELS


@dataclass(frozen=True)
class Study:
    title: str
    paper: str
    summary: str
    sample: str  # the paper's own
    models: tuple[str, ...]  # the paper's; one whose inputs a series lacks is left out
    model_windows: dict[str, int] = field(default_factory=dict)  # the paper's
    in_sample: tuple[str, ...] = ()  # models that are also backtested on their first window
    finalists: tuple[str, ...] = ()  # those that the paper ranks out of sample, if not all
    dq_squared_return: bool = False
    in_points: bool = False  # also give VaR in the price's own units


def pages_package(study: str) -> str:
    """The package that holds a study's tables and figures."""
    return "tailcast.reports.league" if study == "league" else f"tailcast.papers.{study}"


_PAPERS_AND_COMBINED = tuple(MODELS)[: list(MODELS).index("combined") + 1]
_NIG_DCS = ("nig-dcs", "nig-dcs-10min", "nig-dcs-20min", "nig-dcs-30min", "nig-dcs-40min")
STUDIES = {
    "league": Study(
        "The league",
        "All models",
        "Every model that a series can feed, refitted daily and judged on the same days.",
        "",
        _PAPERS_AND_COMBINED,
        in_points=True,
    ),
    "nig_dcs": Study(
        "Score-driven NIG",
        "Song and Li (2021)",
        "All four parameters of a normal inverse Gaussian distribution follow their scores, and "
        "intraday slots are summed to a daily forecast. The rivals are six Realized GARCH models. "
        "The daily model's coefficients B and C are kept at or above 0, which the paper does not "
        "say of its own: below, the filter can become unstable. It leaves details of the intraday "
        "sum open, so a weak result for that model may come from our reading.",
        "Shanghai and Shenzhen minute bars, 2009 to 2015: a window of 1,456 days and 244 forecasts",
        tuple(name for name in MODELS if name.startswith(("nig-dcs", "rgarch-"))),
        in_sample=_NIG_DCS,
        finalists=("nig-dcs-30min", *(name for name in MODELS if name.startswith("rgarch-"))),
        dq_squared_return=True,
    ),
    "harq_evt": Study(
        "HARQ with extreme value tails",
        "Liu, Wei, Chen, Yu and Hu (2018)",
        "Six HAR regressions forecast realized variance, and a generalised Pareto distribution "
        "gives each tail of the standardised returns.",
        "CSI 300 5-minute bars, 2005 to September 2016: a window of 1,854 days and 1,000 forecasts",
        ("har", "har-j", "char", "shar", "harq", "harqf"),
    ),
    "garch_var": Study(
        "GARCH and RiskMetrics",
        "Wang, Xiang and Zhang (2022)",
        "A moving window, RiskMetrics and GARCH(1,1) with normal, t and GED innovations, on daily "
        "closes.",
        "Shanghai closes, 2010 to April 2020: a window of 1,455 days and 1,038 forecasts",
        (
            "simple", "riskmetrics", "garch-normal", "garch-t", "garch-ged", "historical",
            "monte-carlo",
        ),
        in_points=True,
    ),
    "rgarch_moments": Study(
        "Realized GARCH with realized moments",
        "Wang, Yan and Huang (2019)",
        "Realized skewness and kurtosis move the shape of a squared Gram-Charlier density, and "
        "Cornish-Fisher quantiles give the VaR.",
        "four Chinese series from 2005 and the S&P 500 ETF from 2007, to 2017: windows of 250, "
        "500 and 750 days",
        ("rg", "rg-sk", "rg-rsrk"),
    ),
    "moments_nig": Study(
        "NIG from realized moments",
        "Lau (2015)",
        "Smoothed realized moments fix an NIG distribution with no likelihood at all. The rivals "
        "are Cornish-Fisher, HEAVY, GARCH-t and filtered historical simulation.",
        "DAX 5-minute prices, 2006 to 2011: windows of 250 and 1,000 days and 1,277 forecasts",
        (*(name for name in MODELS if name.startswith("rm-ewma")), "heavy", "t-garch", "t-fhs"),
        model_windows={"t-garch": 1000, "t-fhs": 1000},
    ),
}  # fmt: skip
