"""Autocorrelation in the realized moments."""

from tailcast.evaluation import diagnostics
from tailcast.studies.evidence import Evidence

LJUNG_BOX_LAGS = 20


def diagnose(evidence: Evidence) -> None:
    for name, column in {"mean": "open_to_close", "rv": "rv", "m3": "m3", "m4": "m4"}.items():
        if column in evidence.daily:
            values = evidence.daily[column]
            p_values = {
                f"breusch_godfrey{lags}": diagnostics.breusch_godfrey(values, lags)[1]
                for lags in (1, 2, 3)
            }
            portmanteau = diagnostics.ljung_box(values, LJUNG_BOX_LAGS)[1]
            evidence.note("autocorrelation", name, {"ljung_box": portmanteau, **p_values})
            evidence.curve("moments", name, values)
