"""Reading, merging and checking the configuration."""

import math
import re
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError, validators

from ecgrepro.errors import InputError, naming, raise_faults, suggestion
from ecgrepro.io import limits
from ecgrepro.io.leads import standard_name
from ecgrepro.io.text import read_text

Config = dict[str, Any]
_PACKAGE = Path(__file__).resolve().parents[1]
# The workflow's files: inside the package in a wheel, and around it in a checkout.
HOME = _PACKAGE / "bundle" if (_PACKAGE / "bundle").is_dir() else _PACKAGE.parents[1]
LOCAL_CONFIG = Path("config/config.yaml")
_WORDS = {"true": True, "yes": True, "false": False, "no": False, "null": None, "none": None, "~": None}


class _TextLoader(yaml.BaseLoader):
    """Leaves scalars as text, for the schema to type: YAML alone reads the id 007 as 7, and 1e-3 as text."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        keys = [key.value for key, _ in node.value]
        if repeated := [key for key in keys if keys.count(key) > 1]:
            raise InputError(f"the key '{repeated[0]}' appears twice near line {node.start_mark.line + 1}")
        return super().construct_mapping(node, deep)


def read_yaml(path: Path) -> Config:
    with naming(path):
        if path.stat().st_size:
            limits.check_bytes(path, limits.MAX_TABLE_BYTES)
        try:
            content = yaml.load(read_text(path), _TextLoader)
        except yaml.YAMLError as error:
            raise InputError(f"not valid YAML: {' '.join(str(error).split())}") from None
        if content and not isinstance(content, dict):
            raise InputError("must hold `key: value` settings")
    return content or {}


def load_config(overrides: Mapping[str, Any], *, demo: bool = False, source: object = "config") -> Config:
    """The defaults, then ./config/config.yaml, then config/demo.yaml for the demo, then `overrides`."""
    config = _defaults()
    if LOCAL_CONFIG.is_file() and LOCAL_CONFIG.resolve() != HOME / LOCAL_CONFIG:
        config = checked(merge(config, read_yaml(LOCAL_CONFIG)), LOCAL_CONFIG)
    if demo:
        config = merge(config, read_yaml(HOME / "config/demo.yaml"))
    return checked(merge(config, overrides), source)


def default_features(study: str) -> Config:
    return feature_settings(_defaults(), study)


def feature_settings(config: Config, study: str) -> Config:
    return {**config[study]["features"], "seed": config["seed"], "engine": config["engine"]}


def merge(base: Mapping[str, Any], changes: Mapping[str, Any]) -> Config:
    merged = dict(base)
    for key, value in changes.items():
        both_nest = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = merge(merged[key], value) if both_nest else value
    return merged


def with_keys(config: Config, changes: Mapping[str, Any], source: str) -> Config:
    """`config` with dotted keys, such as af_termination.evaluation.svm.C, set and checked."""
    for dotted, value in changes.items():
        for key in reversed(dotted.split(".")):
            value = {key: value}
        config = merge(config, value)
    return checked(config, source)


def flatten(config: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in config.items():
        if isinstance(value, Mapping) and value:
            yield from flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def descriptions() -> dict[str, str]:
    """The comment beside each key in the shipped config.yaml."""
    found: dict[str, str] = {}
    parents: list[str] = []
    for indent, key, rest in re.findall(r"^( *)(\w+):(.*)$", read_text(HOME / LOCAL_CONFIG), re.MULTILINE):
        parents[len(indent) // 2 :] = [key]
        if "  # " in rest:
            found[".".join(parents)] = rest.partition("  # ")[2]
    return found


def checked(config: Config, source: object) -> Config:
    """The config with its values typed, or an error that lists every fault."""
    typed = _typed(config, schema())
    faults = [fault for error in _validator().iter_errors(typed) for fault in _explain(error)]
    if not faults and len((mlp := typed["af_termination"]["evaluation"]["mlp"])["hidden"]) != len(mlp["activations"]):
        faults.append("af_termination.evaluation.mlp: needs one activation for each hidden layer")
    raise_faults(source, faults)
    return typed


@cache
def schema() -> Config:
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    return yaml.load(read_text(HOME / "workflow/schemas/config.schema.yaml"), loader)


@cache
def _defaults() -> Config:
    sweeps = {path.stem: read_yaml(path) for path in sorted((HOME / "config/sweeps").glob("*.yaml"))}
    return checked(merge({"sweeps": sweeps}, read_yaml(HOME / LOCAL_CONFIG)), HOME / LOCAL_CONFIG)


@cache
def _validator() -> Any:
    def ascending(_validator: Any, _wanted: bool, value: Any, _schema: Config) -> Iterator[ValidationError]:
        if isinstance(value, list) and all(isinstance(x, float) for x in value) and value != sorted(value):
            yield ValidationError(f"{value} must run from low to high")

    return validators.extend(Draft202012Validator, {"ascending": ascending})(schema())


def _typed(value: Any, rule: Config, key: str = "") -> Any:
    """Text from a file or the command line, as the type that the schema asks for."""
    types = [rule["type"]] if isinstance(rule.get("type"), str) else rule.get("type", [])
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
        if {"number", "integer"} & set(types) and re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", word):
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
