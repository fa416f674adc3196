"""Write the results of a validation as CSV files."""

from pathlib import Path

from tailcast.evaluation.backtests.validation import Validation
from tailcast.reports.text import spreadsheet_safe

NAMES = ("summary", "traffic_light", "exceptions", "backtests")


def write_results(validation: Validation, folder: str | Path) -> None:
    """Each of `NAMES` as a CSV file in `folder`."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    for name in NAMES:
        frame = getattr(validation, name)
        safe = {column: frame[column].map(spreadsheet_safe) for column in ("desk", "model")}
        frame = frame.assign(**safe)
        if validation.ledger.simulated:
            frame["data"] = "simulated"
        frame.to_csv(Path(folder) / f"{name}.csv", index=False, lineterminator="\n")
