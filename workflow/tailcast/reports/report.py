"""Put the studies' pages, the data's notes and the record of the run into one HTML file."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tailcast.data.market import Market
from tailcast.reports.html import render_template
from tailcast.reports.league import FEW_SERIES
from tailcast.studies import STUDIES


def render(record: Mapping[str, Any], files: Mapping[str, Any]) -> str:
    pages = {
        key: {"key": key, "study": STUDIES[key], **_read(tables), "figures": _read(figures)}
        for key, tables, figures in zip(
            record["config"]["studies"], files["tables"], files["figures"], strict=True
        )
    }
    series = [{**one, "notes": Market.read(one["market"]).notes} for one in record["series"]]
    checksums = [tuple(pair) for one in series for pair in one["checksums"]]
    return render_template(
        files["template"],
        name=record["name"],
        league=pages.get("league"),
        papers=[page for key, page in pages.items() if key != "league"],
        series=series,
        many=len(series) > FEW_SERIES,
        checksums=list(dict.fromkeys(checksums)),
        config=record["config"],
    )


def _read(path: str) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))
