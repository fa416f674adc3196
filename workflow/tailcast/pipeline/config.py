"""Check the configuration before any job runs, and say plainly what is wrong with it."""

import json
import re
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from difflib import get_close_matches
from itertools import pairwise
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from tailcast.errors import InputError, check_level, suggestion
from tailcast.models.registry import MODELS, find_model

Config = dict[str, Any]


def read_yaml(path: Path) -> Config:
    return plain(yaml.safe_load(path.read_text(encoding="utf-8")))


def plain(value: Any) -> Any:
    """Only JSON's types, so that Snakemake notices any change: dates become ISO strings."""
    return json.loads(json.dumps(value, default=str))


def checked_config(given: Mapping[str, Any], schema_file: Path) -> Config:
    schema = read_yaml(schema_file)
    _refuse_numbers_as_names(given.get("series"), "series")
    config = _typed(plain(given), schema, schema)
    for error in jsonschema.Draft202012Validator(schema).iter_errors(config):
        raise InputError(_explain(error))
    for name, study in config["studies"].items():
        _check_study(study, f"studies.{name}")
    return config


def studies_among(arguments: Sequence[str], studies: Collection[str]) -> list[str]:
    """The studies named on Snakemake's command line. A word that nearly names one is a slip."""
    for before, word in pairwise(arguments):
        is_target = not before.startswith("-") and re.fullmatch(r"\w[\w-]*", word)
        if is_target and word not in studies and get_close_matches(word, studies, cutoff=0.7):
            raise InputError(f"There is no study '{word}'. {suggestion(word, studies)}")
    return [word for word in arguments if word in studies]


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
    if isinstance(value, str) and ("string" not in kinds or value == "null") and kinds:
        try:
            return float(value) if kinds == "number" else json.loads(value.lower())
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
        if where == "config" and key in ("window", "levels", "models", "start", "end", "tails"):
            hint = f'It belongs to a study: "studies={{league: {{{key}: ...}}}}".'
        return f"{where}: unknown key '{key}'. {hint}"
    if error.validator == "enum":
        return f"{where}: {value!r} is not known. {suggestion(value, schema['enum'])}"
    if "description" in schema and error.absolute_path:
        return f"{where}: {value!r} is not {schema['description']}."
    if error.validator == "type" and "array" in schema["type"]:
        return f"{where}: expected a list. Write it as [{value}]."
    return f"{where}: {error.message}. See docs/configuration.md."


def _check_study(study: Config, where: str) -> None:
    if study["models"] == "all":
        study["models"] = list(MODELS)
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
