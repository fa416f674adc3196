"""Put the studies' pages, the data's notes and the record of the run into one HTML file."""

import base64
import json
import platform
import re
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
import yaml
from markupsafe import Markup, escape

from tailcast.data.market import Market
from tailcast.reporting.table import shown_keys
from tailcast.studies import STUDIES

LIBRARIES = (
    "tailcast", "snakemake", "numpy", "scipy", "pandas", "numba", "statsmodels", "matplotlib",
)  # fmt: skip


def render(record: Mapping[str, Any], files: Mapping[str, Any]) -> str:
    pages = [
        {"key": key, "study": STUDIES[key], **_read(tables), "figures": _read(figures)}
        for key, tables, figures in zip(
            record["config"]["studies"], files["tables"], files["figures"], strict=True
        )
    ]
    series = [
        {**about, "market": Market.read(market), "checksums": _read(checksums)}
        for about, market, checksums in zip(
            record["series"], files["markets"], files["checksums"], strict=True
        )
    ]
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "embedded": _embedded,
        "shown_keys": shown_keys,
        "with_code": _with_code,
    }
    return environment.from_string(Path(files["template"]).read_text(encoding="utf-8")).render(
        name=record["name"],
        pages=pages,
        series=series,
        seed=record["config"]["seed"],
        config=yaml.safe_dump(
            record["config"], sort_keys=False, default_flow_style=None, allow_unicode=True, width=96
        ),
        versions={"Python": platform.python_version(), **{x: version(x) for x in LIBRARIES}},
        style=Path(files["style"]).read_text(encoding="utf-8"),
    )


def _read(path: str) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))


def _with_code(text: str) -> Markup:
    """Escape the text, and set what stands between backticks as code."""
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def _embedded(path: str) -> str:
    return "data:image/png;base64," + base64.b64encode(Path(path).read_bytes()).decode()
