"""Check the configuration before any job runs, and say plainly what is wrong with it."""

import json
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from tailcast.errors import InputError, check_level, suggestion
from tailcast.models.registry import MODELS, find_model
from tailcast.pipeline.settings import Config

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_STUDY_KEYS = ("window", "levels", "models", "start", "end", "tails", "horizon", "variants")


def read_yaml(path: Path) -> Config:
    return plain(yaml.load(path.read_text(encoding="utf-8"), _LOADER))


def plain(value: Any) -> Any:
    """Only JSON's types, so that Snakemake notices any change: dates become ISO strings."""
    return json.loads(json.dumps(value, default=str))


def checked_config(given: Mapping[str, Any], home: Path) -> Config:
    """The defaults in `home`, overridden by what is given."""
    schema = read_yaml(home / "workflow/schemas/config.schema.yaml")
    for key in ("series", "weights"):
        _refuse_numbers_as_names(given.get(key), key)
    config = _merged(read_yaml(home / "config.yaml"), plain(given))
    config = _typed(config, schema, schema)
    if error := next(jsonschema.Draft202012Validator(schema).iter_errors(config), None):
        raise InputError(_explain(error))
    for name, study in config["studies"].items():
        _check_study(study, f"studies.{name}")
    return config


def _merged(defaults: Config, given: Config) -> Config:
    """Mappings merge, and anything else that is given replaces the default."""
    merged = dict(defaults)
    for key, value in given.items():
        if isinstance(value, dict) and isinstance(defaults.get(key), dict):
            merged[key] = _merged(defaults[key], value)
        else:
            merged[key] = value
    return merged


def plugin_files(given: Mapping[str, Any]) -> list[str]:
    files = given.get("plugins") or []
    files = [files] if isinstance(files, str) else files
    if not isinstance(files, list) or not all(isinstance(file, str) for file in files):
        raise InputError(f"plugins: {files!r} is not a Python file, or a list of them.")
    return files


def _refuse_numbers_as_names(mapping: Any, where: str) -> None:
    for key in mapping if isinstance(mapping, Mapping) else ():
        if not isinstance(key, str):
            raise InputError(
                f"{where}: YAML read a name as {key!r}, not as text. Put it in quotes: '000300'."
            )


def _typed(value: Any, schema: Config, root: Config) -> Any:
    """Give scalars the type that the schema wants. `--config` passes nested ones as text, and
    YAML reads 1e-3 as text too."""
    if "$ref" in schema:
        schema = root["$defs"][schema["$ref"].rpartition("/")[2]]
    for option in schema.get("anyOf", ()):
        value = _typed(value, option, root)
    if isinstance(value, dict):
        other = schema.get("additionalProperties") or {}
        known = schema.get("properties", {})
        return {k: _typed(v, known.get(k, other), root) for k, v in value.items()}
    if isinstance(value, list):
        return [_typed(item, schema.get("items", {}), root) for item in value]
    kinds = schema.get("type", ())
    if isinstance(value, int) and not isinstance(value, bool) and "pattern" in schema:
        return str(value)  # a name such as 2024
    if isinstance(value, str) and ("string" not in kinds or value == "null") and kinds:
        try:
            return (
                float(value) if "number" in kinds and value != "null" else json.loads(value.lower())
            )
        except ValueError:
            pass  # the schema reports it
    return value


def _explain(error: jsonschema.ValidationError) -> str:
    where = ".".join(str(part) for part in error.absolute_path if isinstance(part, str)) or "config"
    schema: Any = error.schema
    value: Any = error.instance
    if error.validator == "additionalProperties":
        key = next(key for key in value if key not in schema["properties"])
        hint = suggestion(key, schema["properties"])
        if where == "config" and key in _STUDY_KEYS:
            hint = f'It belongs to a study: "studies={{league: {{{key}: ...}}}}".'
        return f"{where}: unknown key '{key}'. {hint}"
    if error.validator == "enum":
        return f"{where}: {value!r} is not known. {suggestion(value, schema['enum'])}"
    if "description" in schema and error.absolute_path:
        return f"{where}: {value!r} is not {schema['description']}."
    if error.validator == "type" and "array" in schema["type"]:
        return f"{where}: expected a list. Write it as [{value}]."
    return f"{where}: {error.message}. See docs/reference/configuration.md."


def _check_study(study: Config, where: str) -> None:
    if study["models"] == "all":
        study["models"] = [name for name, model in MODELS.items() if model.in_league]
    for name in study.get("model_windows", {}):
        find_model(name, f"{where}.model_windows")
    for level in study["levels"]:
        check_level(level, f"{where}.levels")
    samples = {f"{where}.samples.{name}": s for name, s in study.get("samples", {}).items()}
    for place, sample in {where: study, **samples}.items():
        for key in ("start", "end"):
            if sample.get(key) is not None:
                sample[key] = _date(sample[key], f"{place}.{key}")
        given = sample.get("window", "auto")
        windows = [] if given == "auto" else given if isinstance(given, list) else [given]
        for name in study["models"]:
            model = find_model(name, f"{where}.models")
            own = study.get("model_windows", {}).get(name)
            for window in [own] if own else windows:
                model.check_window(window, f"{place}.window")


def _date(text: str, where: str) -> str:
    try:
        return date.fromisoformat(text).isoformat()
    except ValueError:
        raise InputError(f"{where}: {text!r} is not a date. Write it as 2016-01-04.") from None
