"""Autocorrelation in the realized moments."""

from tailcast.evaluation import diagnostics
from tailcast.papers.diagnostics import Diagnostics

LJUNG_BOX_LAGS = 20
LAGS = (1, 2, 3)


def diagnose(series: Diagnostics) -> None:
    for name, column in {"mean": "open_to_close", "rv": "rv", "m3": "m3", "m4": "m4"}.items():
        if column in series.daily:
            values = series.daily[column]
            p_values = {
                f"breusch_godfrey{lags}": diagnostics.breusch_godfrey(values, lags)[1]
                for lags in LAGS
            }
            portmanteau = diagnostics.ljung_box(values, LJUNG_BOX_LAGS)[1]
            robust = diagnostics.robust_portmanteau(values, LJUNG_BOX_LAGS)[1]
            series.note(
                "autocorrelation", name, {"ljung_box": portmanteau, **p_values, "robust": robust}
            )
            # A few days dominate a higher moment, so only its ranks can bound a correlation.
            correlations, errors = diagnostics.robust_autocorrelations(values.rank(), len(LAGS))
            for group, found in (
                ("rank correlations", correlations),
                ("rank correlation errors", errors),
            ):
                series.note(group, name, {f"lag{lag}": found[lag - 1] for lag in LAGS})
            series.curve("moments", name, values)
