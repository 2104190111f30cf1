"""Reading and merging the configuration, and checking it against its schema."""

import math
import re
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import pydantic
from jsonschema import Draft202012Validator, ValidationError, validators

from ecgrepro._runtime.paths import HOME
from ecgrepro.errors import raise_faults, suggestion
from ecgrepro.io.leads import standard_name
from ecgrepro.io.yaml_file import read_yaml
from ecgrepro.settings import explain
from ecgrepro.studies.config import Configuration, declared_keys, is_shared
from ecgrepro.studies.registry import STUDIES

LOCAL_CONFIG = Path("config/config.yaml")
Config = dict[str, Any]
_WORDS = {"true": True, "yes": True, "false": False, "no": False, "null": None, "none": None, "~": None}
_PYTHON_WORDS = {"true": True, "True": True, "false": False, "False": False, "null": None, "None": None, "~": None}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)


def load_config(overrides: Mapping[str, Any], *, demo: bool = False, source: object = "config") -> Config:
    """The defaults, then ./config/config.yaml, then config/demo.yaml for the demo, then `overrides`."""
    config = default_config()
    if LOCAL_CONFIG.is_file() and LOCAL_CONFIG.resolve() != HOME / LOCAL_CONFIG:
        config = checked(merge(config, read_yaml(LOCAL_CONFIG)), LOCAL_CONFIG)
    if demo:
        config = merge(config, read_yaml(HOME / "config/demo.yaml"))
    return checked(merge(config, overrides), source)


def feature_settings(config: Config, study: str) -> Config:
    return {**config[study]["features"], "seed": config["seed"], "engine": config["engine"]}


def merge(base: Mapping[str, Any], changes: Mapping[str, Any]) -> Config:
    merged = dict(base)
    for key, value in changes.items():
        both_nest = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = merge(merged[key], value) if both_nest else value
    return merged


def with_keys(config: Config, changes: Mapping[str, Any], source: str) -> Config:
    """A checked `config` with dotted keys, such as af_termination.evaluation.svm.C, set and checked."""
    return checked_together(merge(config, checked_keys(nested(changes), source, is_part=True)), source)


def nested(dotted: Mapping[str, Any]) -> Config:
    config: Config = {}
    for path, value in dotted.items():
        for key in reversed(path.split(".")):
            value = {key: value}
        config = merge(config, value)
    return config


def declared_defaults() -> Config:
    blocks: Config = {study: {"features": {}, "evaluation": {}} for study in STUDIES}
    return merge(blocks, nested({name: key.default for name, key in declared_keys().items()}))


def shipped_sweeps() -> Config:
    return {path.stem: read_yaml(path) for path in sorted((HOME / "config/sweeps").glob("*.yaml"))}


@cache
def default_config() -> Config:
    shipped = merge(declared_defaults() | {"sweeps": shipped_sweeps()}, read_yaml(HOME / LOCAL_CONFIG))
    return checked(shipped, HOME / LOCAL_CONFIG)


@cache
def schema() -> Config:
    """Without references or alternatives, so that a fault is explained by one rule."""
    generated = Configuration.model_json_schema()

    def plain(rule: Config, path: tuple[str, ...]) -> Config:
        rule = dict(rule)
        if "$ref" in rule:
            rule = generated["$defs"][rule.pop("$ref").rpartition("/")[2]] | rule
            rule.pop("description", None)
        if choices := [plain(choice, path) for choice in rule.pop("anyOf", [])]:
            rule = (
                {k: v for choice in choices for k, v in choice.items()} | rule | {"type": [c["type"] for c in choices]}
            )
        if "enum" in rule:
            rule.pop("type", None)
        for name in ("items", "additionalProperties"):
            if isinstance(rule.get(name), dict):
                rule[name] = plain(rule[name], (*path, "*"))
        if "properties" in rule:
            own = {name: part for name, part in rule["properties"].items() if not is_shared((*path, name))}
            rule["properties"] = {name: plain(part, (*path, name)) for name, part in own.items()}
        return {key: value for key, value in rule.items() if key not in ("title", "$defs")}

    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **plain(generated, ())}


def checked(config: Config, source: object) -> Config:
    """The config with its values typed, or an error that lists every fault."""
    return checked_together(checked_keys(config, source), source)


def checked_keys(config: Config, source: object, *, is_part: bool = False) -> Config:
    """Each key on its own. A part of a config may lack required keys."""
    typed = _typed(config, schema())
    errors = [error for error in _validator().iter_errors(typed) if not (is_part and error.validator == "required")]
    raise_faults(source, [fault for error in errors for fault in _explain(error)])
    return typed


def checked_together(typed: Config, source: object) -> Config:
    """The rules that span several keys."""
    try:
        Configuration.model_validate(typed)
    except pydantic.ValidationError as error:
        raise_faults(source, explain(error))
    return typed


@cache
def _validator() -> Any:
    def ascending(_validator: Any, _wanted: bool, value: Any, _schema: Config) -> Iterator[ValidationError]:
        if isinstance(value, list) and all(isinstance(x, float) for x in value) and value != sorted(value):
            yield ValidationError(f"{value} must run from low to high")

    return validators.extend(Draft202012Validator, {"ascending": ascending})(schema())


def _typed(value: Any, rule: Config, key: str = "") -> Any:
    """Text from a file or the command line, as the type that the schema asks for."""
    types = [rule["type"]] if isinstance(rule.get("type"), str) else rule.get("type", [])
    if rule.get("free_values"):
        return _as_python(value)
    if isinstance(value, Mapping):
        others = rule["additionalProperties"] if isinstance(rule.get("additionalProperties"), dict) else {}
        known = rule.get("properties", {})
        return {str(k).strip(): _typed(v, known.get(str(k).strip(), others), k) for k, v in value.items()}
    if isinstance(value, list | tuple):
        return [_typed(item, rule.get("items", {}), key) for item in value]
    if isinstance(value, str):
        word = value.strip().casefold()
        if "boolean" in types and isinstance(_WORDS.get(word), bool):
            return _WORDS[word]
        if "null" in types and (not word or _WORDS.get(word, ...) is None):
            return None
        if {"number", "integer"} & set(types) and _NUMBER.fullmatch(word):
            value = float(word)
        else:
            spelled = standard_name(value) if key == "leads" else value
            return next((choice for choice in rule.get("enum", []) if choice.casefold() == word), spelled)
    if value is None and "none" in rule.get("enum", []):
        return "none"
    if isinstance(value, int | float) and not isinstance(value, bool) and {"number", "integer"} & set(types):
        if not math.isfinite(value):
            return str(value)
        return int(value) if "integer" in types and value == int(value) else float(value)
    return value


def _as_python(value: Any) -> Any:
    """Return a value that no schema types, with 3 as an integer, 1e-3 as a float, and true, false and null."""
    if isinstance(value, Mapping):
        return {str(key): _as_python(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_as_python, value))
    if isinstance(value, str) and _NUMBER.fullmatch(value):
        return int(value) if value.lstrip("+-").isdigit() else float(value)
    return _PYTHON_WORDS.get(value, value) if isinstance(value, str) else value


def _explain(error: ValidationError) -> list[str]:
    where = "".join(f"{part}." for part in error.absolute_path)
    rule: Any = error.schema
    instance: Any = error.instance
    if error.validator == "additionalProperties":
        known = rule["properties"]
        return [f"unknown key '{where}{key}'{suggestion(key, known)}" for key in instance if key not in known]
    if error.validator == "contains":
        return [f"{where[:-1]}: must include {rule['contains']['const']}"]
    hint = suggestion(str(instance), rule["enum"]) if error.validator == "enum" else ""
    if isinstance(instance, str) and re.fullmatch(r"\d+,\d+", instance):
        hint = "; write a decimal point"
    return [f"{where[:-1]}: {error.message}{hint}"]
