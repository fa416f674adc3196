"""Put the studies' pages, the notes on the data and the record of the run into one HTML file."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from tailcast.readers.storage import stored_notes
from tailcast.reports.html import render_template
from tailcast.reports.league import FEW_SERIES
from tailcast.studies import STUDIES

Page = dict[str, Any]  # what the jobs `tables` and `figures` wrote about one study
_SCORECARD = ["study", "claim", "sample", "verdict", "evidence", "section", "ours"]


def read_pages(
    studies: Iterable[str], tables: Iterable[str | Path], figures: Iterable[str | Path]
) -> dict[str, Page]:
    return {
        key: {"key": key, "study": STUDIES[key], **_read(page), "figures": _read(captions)}
        for key, page, captions in zip(studies, tables, figures, strict=True)
    }


def render(record: Mapping[str, Any], pages: Mapping[str, Page], template: str | Path) -> str:
    """`record` comes from `pipeline/report_params.py`."""
    series = [{**one, "notes": stored_notes(one["market"])} for one in record["series"]]
    checksums = [tuple(pair) for one in series for pair in one["checksums"]]
    league = pages.get("league")
    return render_template(
        template,
        name=record["name"],
        league=league,
        sections=_sections(league) if league else [],
        papers=[page for key, page in pages.items() if key != "league"],
        series=series,
        many=len(series) > FEW_SERIES,
        checksums=list(dict.fromkeys(checksums)),
        config=record["config"],
    )


def scorecard(pages: Mapping[str, Page]) -> pd.DataFrame:
    """A row for each verdict."""
    rows = [
        {"study": study, "claim": claim["statement"], **claim}
        for study, page in pages.items()
        for claim in page.get("claims", [])
    ]
    return pd.DataFrame(rows, columns=_SCORECARD)


def _sections(page: Page) -> list[dict[str, str]]:
    """Each `ReportSection` that holds a table or a figure, in the order of their first use."""
    places = [item["place"] for item in [*page["tables"], *page["figures"]]]
    return list({place["key"]: place for place in places if isinstance(place, dict)}.values())


def _read(path: str | Path) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))
