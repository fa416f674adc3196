"""Value-at-Risk models, backtests and reports.

The names below are the whole public interface; every submodule is internal. They load on first
use, because each workflow job imports this package and most need only a corner of it.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tailcast.errors import InputError

if TYPE_CHECKING:
    from tailcast.api.contributing import contributions
    from tailcast.api.fitting import fit
    from tailcast.api.forecasting import forecast
    from tailcast.api.registering import register
    from tailcast.data.loading import load, load_panel
    from tailcast.data.portfolios import portfolio
    from tailcast.evaluation.backtests.running import backtest
    from tailcast.evaluation.comparison.standings import compare
    from tailcast.models.registry import model_names

__version__ = "0.3.0"
__all__ = [
    "InputError",
    "backtest",
    "compare",
    "contributions",
    "fit",
    "forecast",
    "load",
    "load_panel",
    "model_names",
    "portfolio",
    "register",
]

_HOMES = {
    "load": "tailcast.data.loading",
    "forecast": "tailcast.api.forecasting",
    "backtest": "tailcast.evaluation.backtests.running",
    "model_names": "tailcast.models.registry",
    "load_panel": "tailcast.data.loading",
    "portfolio": "tailcast.data.portfolios",
    "compare": "tailcast.evaluation.comparison.standings",
    "fit": "tailcast.api.fitting",
    "register": "tailcast.api.registering",
    "contributions": "tailcast.api.contributing",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tailcast' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
