"""YAML settings, however they were saved."""

from pathlib import Path
from typing import Any

import yaml

from ecgrepro.errors import InputError, naming
from ecgrepro.io import limits
from ecgrepro.io.text import read_text


class _TextLoader(getattr(yaml, "CBaseLoader", yaml.BaseLoader)):  # type: ignore[misc]
    """Leaves scalars as text, for the schema to type: YAML alone reads the id 007 as 7, and 1e-3 as text."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        keys = [key.value for key, _ in node.value]
        if repeated := [key for key in keys if keys.count(key) > 1]:
            raise InputError(f"the key '{repeated[0]}' appears twice near line {node.start_mark.line + 1}")
        return super().construct_mapping(node, deep)


def read_yaml(path: Path) -> dict[str, Any]:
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
