"""How a setting is declared: once, with its default, its bounds, its meaning and whether the paper states it.

The schema, config/config.yaml and the manual's tables of keys are generated from these declarations.
"""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Annotated, Any, Literal, ParamSpec, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from ecgrepro.errors import InputError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Settings, or other values by name, as a YAML or JSON file holds them.
Values = dict[str, Any]
Name = Annotated[str, Field(min_length=1)]
Count = Annotated[int, Field(ge=1)]
Positive = Annotated[float, Field(gt=0)]
Scaler = Literal["standard", "minmax", "robust", "none"]
# Bounds of lists. `ascending` is our own keyword of the schema.
SET: dict[str, Any] = {"min_length": 1, "uniqueItems": True}
PAIR: dict[str, Any] = {"min_length": 2, "max_length": 2, "uniqueItems": True}
RANGE: dict[str, Any] = PAIR | {"ascending": True}
_SCHEMA_ONLY = ("uniqueItems", "ascending", "contains", "propertyNames")


def stated(default: Any, meaning: str, **bounds: Any) -> Any:
    """A value that the paper gives."""
    return _declare(default, meaning, {"paper": "stated"}, bounds)


def unstated(default: Any, meaning: str, **bounds: Any) -> Any:
    """A choice that the paper leaves open. Its default is picked on general grounds, never for its score."""
    return _declare(default, meaning, {"paper": "not stated"}, bounds)


def option(default: Any, meaning: str, **bounds: Any) -> Any:
    """A setting of this workflow, on which no paper has a say."""
    return _declare(default, meaning, {}, bounds)


def _declare(default: Any, meaning: str, extra: dict[str, Any], bounds: dict[str, Any]) -> Any:
    extra |= {key: bounds.pop(key) for key in _SCHEMA_ONLY if key in bounds}
    return Field(default, description=meaning, json_schema_extra=extra, validate_default=True, **bounds)


class Group(BaseModel):
    """The settings of one step, or of one part of a method."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    def of(cls, given: "Mapping[str, Any] | Group") -> Self:
        """This group's keys of `given`, with defaults for those that it lacks."""
        if isinstance(given, cls):
            return given
        try:
            return cls.model_validate({key: value for key, value in dict(given).items() if key in cls.model_fields})
        except ValidationError as error:
            raise InputError("; ".join(explain(error))) from None

    def changed(self, **values: Any) -> Self:
        return self.of(dict(self) | values)


class Seeded(Group):
    """Takes the config's top-level `seed`."""

    seed: int = option(0, "Splits, shuffles, reservoir and network weights", ge=0, le=2**32 - 1)


class Repeated(Seeded):
    """For a study whose paper leaves something to chance."""

    spread_repeats: int = option(20, "How often the headline claims are repeated over what is left to chance", ge=0)


class Engined(Group):
    """Takes the config's top-level `engine`."""

    engine: Literal["fast", "reference"] = option(
        "fast", "Our kernels, or `reference` for the same features from PyRQA, antropy and nolds"
    )


SHARED_KEYS = (*Seeded.model_fields, *Engined.model_fields)


def part(group: type[Group]) -> Any:
    """A group nested in another."""
    return Field(default_factory=group)


def explain(error: ValidationError) -> list[str]:
    return [
        f"{'.'.join(map(str, fault['loc']))}: {fault['msg'].removeprefix('Value error, ')}" for fault in error.errors()
    ]


def takes_mappings(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Lets callers give the argument `settings` as a plain mapping."""
    signature = inspect.signature(function)
    group = signature.parameters["settings"].annotation

    @wraps(function)
    def converting(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        call = signature.bind(*args, **kwargs)
        call.arguments["settings"] = group.of(call.arguments["settings"])
        return function(*call.args, **call.kwargs)

    return converting
