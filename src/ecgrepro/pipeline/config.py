"""Reading and merging the configuration."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from ecgrepro._runtime.paths import HOME
from ecgrepro.io.yaml_file import read_yaml
from ecgrepro.pipeline.schema import Config, checked, checked_keys, checked_together
from ecgrepro.studies.config import declared_keys
from ecgrepro.studies.registry import STUDIES

LOCAL_CONFIG = Path("config/config.yaml")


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


@cache
def _defaults() -> Config:
    sweeps = {path.stem: read_yaml(path) for path in sorted((HOME / "config/sweeps").glob("*.yaml"))}
    shipped = merge(declared_defaults() | {"sweeps": sweeps}, read_yaml(HOME / LOCAL_CONFIG))
    return checked(shipped, HOME / LOCAL_CONFIG)
