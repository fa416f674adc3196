"""Every model by name. Standard library only: the Snakefile imports this."""

from tailcast.errors import InputError, suggestion
from tailcast.rolling.model import Model

_PRINTED = ("printed", "printed-relative")
_HAR = {
    "har": ("rv",), "har-j": ("rv", "jump"), "char": ("rv", "bpv"),
    "shar": ("rv", "rv_up", "rv_down"), "harq": ("rv", "rq"), "harqf": ("rv", "rq"),
}  # fmt: skip
_SMOOTHED = ("rv", "m3", "m4", "intervals")
_EQUATIONS = ("garch", "gjr", "egarch", "aparch")
_DISTRIBUTION_LABELS = {
    "normal": "N", "t": "t", "ged": "GED", "sstd": "SSTD", "nig": "NIG", "fhs": "FHS", "evt": "EVT",
}  # fmt: skip
_PAPERS_GARCH = ("garch-normal", "garch-t", "garch-ged")
_LEAGUE_GARCH = (
    *_PAPERS_GARCH, "garch-evt", "gjr-t", "gjr-sstd", "gjr-fhs", "gjr-evt", "egarch-sstd",
    "aparch-sstd", "gjr-sstd-x",
)  # fmt: skip


def _garch(
    equation: str, distribution: str, variants: tuple[str, ...] = (), regressor: bool = False
) -> Model:
    """A variance equation with a distribution."""
    suffix = "-x" if regressor else ""
    name = f"{equation}-{distribution}{suffix}"
    return Model(
        name,
        f"{equation.upper()}-{_DISTRIBUTION_LABELS[distribution]}{suffix.upper()}",
        "garch.garch",
        {"equation": equation, "distribution": distribution, "regressor": regressor},
        regressor=regressor,
        variants=variants,
        rebuild="garch.rebuild" if distribution in ("fhs", "evt") else "",
        ahead="garch.ahead",
        in_league=name in _LEAGUE_GARCH,
        fit_once="single_fits.of_garch",
    )


_MODELS = [
    # Song and Li (2021)
    Model(
        "nig-dcs",
        "NIG-DCS daily",
        "nig_dcs.daily",
        ahead="nig_dcs.ahead",
        fit_once="single_fits.of_nig_dcs",
    ),
    *(
        Model(
            f"nig-dcs-{m}min",
            f"NIG-DCS {m} min",
            "nig_dcs.parametric_sum",
            {"minutes": m},
            ("rv",),
            fit_once="single_fits.of_nig_dcs_sum",
        )
        for m in (10, 20, 30, 40)
    ),
    Model(
        "nig-dcs-30min-bootstrap",
        "NIG-DCS bootstrap",
        "nig_dcs.bootstrap",
        {"minutes": 30},
        ("rv",),
        seeded=True,
        fit_once="single_fits.of_nig_dcs_bootstrap",
    ),
    *(
        Model(
            f"rgarch-{distribution}-{x}",
            f"RGARCH-{distribution}-{x}".upper(),
            "realized_garch.realized_garch",
            {"distribution": distribution, "measure": x},
            (x,),
            ahead="realized_garch.ahead",
            fit_once="single_fits.of_realized_garch",
        )
        for x in ("rv", "rrv")
        for distribution in ("sstd", "ged", "nig")
    ),
    # Liu, Wei, Chen, Yu and Hu (2018)
    *(
        Model(kind, kind.upper(), "har.har", {"kind": kind}, needs, rebuild="har.rebuild")
        for kind, needs in _HAR.items()
    ),
    # Wang, Xiang and Zhang (2022)
    Model("simple", "Simple", "simple.simple", smallest_window=20),
    Model("riskmetrics", "RiskMetrics", "simple.riskmetrics", smallest_window=20),
    _garch("garch", "normal", _PRINTED),
    _garch("garch", "t", (*_PRINTED, "raw-t")),
    _garch("garch", "ged", _PRINTED),
    Model(
        "historical",
        "Historical",
        "simple.historical",
        smallest_window=20,
        rebuild="simple.rebuild_historical",
    ),
    Model("monte-carlo", "Monte Carlo", "simple.monte_carlo", smallest_window=20, seeded=True),
    # Wang, Yan and Huang (2019)
    Model(
        "rg",
        "RG",
        "realized_garch.realized_garch",
        {"distribution": "normal"},
        ("rv",),
        ahead="realized_garch.ahead",
        fit_once="single_fits.of_realized_garch",
    ),
    Model(
        "rg-sk",
        "RG-SK",
        "realized_moments.higher_moments",
        {"realized": False},
        ("rv",),
        ("naive",),
        fit_once="single_fits.of_higher_moments",
    ),
    Model(
        "rg-rsrk",
        "RG-RSRK",
        "realized_moments.higher_moments",
        {"realized": True},
        ("rv", "rs", "rk"),
        ("naive",),
        fit_once="single_fits.of_higher_moments",
    ),
    # Lau (2015)
    *(
        Model(
            f"rm-ewma-{distribution}{suffix}",
            f"RM-EWMA-{distribution.upper()}{note}",
            f"smoothed_moments.{function}",
            {"decay": decay},
            _SMOOTHED,
            ("open-to-close",),
            20,
        )
        for decay, suffix, note in ((None, "", ""), (0.94, "-fixed", " 0.94"))
        for distribution, function in (("nig", "with_nig"), ("cf", "with_cornish_fisher"))
    ),
    Model(
        "heavy",
        "HEAVY",
        "garch.heavy",
        needs=("rv",),
        variants=("raw-t",),
        fit_once="single_fits.of_heavy",
    ),
    Model(
        "t-garch",
        "T-GARCH",
        "garch.garch",
        {"distribution": "t", "with_mean": False},
        variants=("raw-t",),
        ahead="garch.ahead",
        fit_once="single_fits.of_garch",
    ),
    Model(
        "t-fhs",
        "T-FHS",
        "garch.garch",
        {"distribution": "fhs", "fitted_with": "t", "with_mean": False},
        rebuild="garch.rebuild",
        ahead="garch.ahead",
        fit_once="single_fits.of_garch",
    ),
    # tailcast's own
    Model("combined", "Combined", "combined.combined", prefers=("rv",)),
    Model(
        "learned",
        "Learned",
        "learned.forecasts.one_day",
        prefers=("rv",),
        ahead="learned.forecasts.ahead",
        fit_once="",
    ),
    # The standard field
    *(
        _garch(equation, distribution)
        for equation in _EQUATIONS
        for distribution in _DISTRIBUTION_LABELS
        if f"{equation}-{distribution}" not in _PAPERS_GARCH
    ),
    *(_garch(equation, "sstd", regressor=True) for equation in _EQUATIONS),
    *(
        Model(
            f"hs-{kind}",
            f"HS-{kind}",
            f"weighted_history.by_{kind}",
            smallest_window=20,
            rebuild=f"weighted_history.rebuild_by_{kind}",
        )
        for kind in ("age", "volatility")
    ),
    Model(
        "caviar-sav",
        "CAViaR-SAV",
        "caviar.caviar",
        {"asymmetric": False},
        per_level=True,
        fit_once="",
    ),
    Model(
        "caviar-as", "CAViaR-AS", "caviar.caviar", {"asymmetric": True}, per_level=True, fit_once=""
    ),
    Model(
        "dcc-fhs",
        "DCC-FHS",
        "dcc.dcc_fhs",
        portfolio=True,
        rebuild="dcc.rebuild",
        ahead="dcc_paths.ahead",
        fit_once="",
    ),
    # Wang, Yan and Huang's RG-SK, optimised from their printed estimates alone
    Model(
        "rg-sk-printed",
        "RG-SK, printed start",
        "realized_moments.higher_moments",
        {"realized": False, "printed_start": True},
        ("rv",),
        ("naive",),
        in_league=False,
        fit_once="single_fits.of_higher_moments",
    ),
]
MODELS = {model.name: model for model in _MODELS}
ORACLE = Model("oracle", "Oracle (simulated truth)", forecast="")


def model_names() -> list[str]:
    """The name of every model that prices and their realized measures can feed.

    Those that need a regressor are not among them, so that a program may run all of these in turn.
    """
    return [name for name, model in MODELS.items() if not model.regressor]


def find_model(name: object, where: str = "model") -> Model:
    if not isinstance(name, str) or name not in MODELS:
        raise InputError(f"{where}: there is no model {name!r}. {suggestion(name, MODELS)}")
    return MODELS[name]


def label(name: str) -> str:
    """A model's name in tables. Forecasts from elsewhere keep the name they came with."""
    return {**MODELS, ORACLE.name: ORACLE}.get(name, Model(name, name, "")).label
