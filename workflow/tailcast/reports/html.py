"""Fill a template of `report/`, with its style sheet, script and pictures inside the one file."""

import base64
import platform
import re
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
import yaml
from markupsafe import Markup, escape

from tailcast.reports.table import shown_keys

LIBRARIES = (
    "tailcast", "snakemake", "numpy", "scipy", "pandas", "llvmlite", "statsmodels", "matplotlib",
)  # fmt: skip


def render_template(template: str | Path, **values: Any) -> str:
    """The template may extend and import the others in its folder."""
    path = Path(template)
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(path.parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters.update(
        as_yaml=_as_yaml, embedded=_embedded, shown_keys=shown_keys, with_code=_with_code
    )
    environment.globals.update(
        versions=_versions,
        style=Markup((path.parent / "style.css").read_text(encoding="utf-8")),
        script=Markup((path.parent / "report.js").read_text(encoding="utf-8")),
    )
    return environment.get_template(path.name).render(**values)


def _as_yaml(config: Mapping[str, Any]) -> str:
    return yaml.safe_dump(
        config, sort_keys=False, default_flow_style=None, allow_unicode=True, width=96
    )


def _versions() -> dict[str, str]:
    return {"Python": platform.python_version(), **{name: version(name) for name in LIBRARIES}}


def _with_code(text: str) -> Markup:
    """Escape the text, and set what stands between backticks as code."""
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def _embedded(path: str) -> str:
    return "data:image/png;base64," + base64.b64encode(Path(path).read_bytes()).decode()
