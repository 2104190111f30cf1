"""The whole configuration as one model: the workflow's own keys, and a block for each registered study."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field, create_model

from ecgrepro.io.datasets import DS1, DS2
from ecgrepro.settings import SET, SHARED_KEYS, Count, Engined, Group, Name, Positive, Seeded, option, part
from ecgrepro.studies.registry import NAMES, STUDIES
from ecgrepro.studies.study import SIMULATED, Study

StudyName: Any = Literal[NAMES]  # type: ignore[valid-type]
_TrainedStudy: Any = Literal[tuple(name for name in NAMES if STUDIES[name].methods)]  # type: ignore[valid-type]
_FOLDER_NAMES = {"pattern": r"^\w[\w-]*$"}
_ORGANISERS = "https://raw.githubusercontent.com/physionetchallenges/physionetchallenges.github.io"


class OwnCohort(Group):
    study: StudyName
    table: Name
    encoding: Name | None = None
    rate: Positive | None = None
    units: Name | None = None
    labels: dict[str, Name] = Field(default_factory=dict)
    columns: dict[str, Name] = Field(default_factory=dict)
    lead_names: Name | None = None
    keep_unfit: bool = False


class _OwnMethod(Group):
    study: _TrainedStudy
    source: Name
    parameters: dict[str, Any] = Field(default_factory=dict, json_schema_extra={"free_values": True})


class Sweep(Group):
    study: StudyName
    claim: Name
    cohort: Name | None = None
    in_report: bool = False
    fixed: dict[str, Any] = Field(default_factory=dict, alias="set")
    listed: list[dict[str, Any]] = option([{}], "Changes, each of which is crossed with the grid", alias="list", **SET)
    grid: dict[str, Annotated[list[Any], Field(min_length=1)]] = Field(default_factory=dict)


class Download(Group):
    physionet: Name = option("https://physionet.org/files", "The source when there is no mirror")
    answers: Name = option(
        f"{_ORGANISERS}/3d2f23d65edfce819b4d49994d5ffe16aea54a72/2004/top-scores",
        "The 2004 answers, when there is no mirror",
    )
    timeout: Positive = option(30, "Seconds of silence before a transfer is retried")
    retries: int = option(5, "Further attempts at a file", ge=0)
    backoff: float = option(1, "Seconds before the first retry; doubled each time", ge=0)
    parallel: Count = option(8, "Transfers at once")


class Validation(Group):
    mitdb: list[int] = option(DS1 + DS2, "The MIT-BIH records that are scored: de Chazal's DS1, then DS2", **SET)
    ludb: list[Annotated[int, Field(ge=1, le=200)]] = option(
        [1, 200], "The first and the last LUDB record that is scored", min_length=2, max_length=2
    )


def _group(name: str, fields: dict[str, Any], base: type[Group] = Group) -> Any:
    return create_model(name, __base__=base, **fields)


def _patients(study: Study) -> tuple[type, Any]:
    meaning = "As in the paper" if SIMULATED in study.cohorts else "In `demo` only"
    return int, option(study.simulated_patients, meaning, ge=3)


Patients = _group("Patients", {name: _patients(study) for name, study in STUDIES.items()})


class Simulation(Group):
    seed: int = option(1, "Of the simulated patients", ge=0)
    patients: Patients = part(Patients)  # type: ignore[valid-type]


class Workflow(Engined, Seeded):
    studies: list[StudyName] = option(list(NAMES), "What `all` and `demo` run", **SET)
    records_a_job: Count = option(50, "Records in one job of a step; lower it to spread a cohort over a cluster")
    cohorts: dict[str, OwnCohort] = option(
        {}, "Your own cohorts by name; see docs/own_data.md", propertyNames=_FOLDER_NAMES
    )
    own_methods: dict[str, _OwnMethod] = option(
        {}, "Your own methods by name; see docs/your_method.md", propertyNames=_FOLDER_NAMES
    )
    sweeps: dict[str, Sweep | None] = option(
        {}, "Added to, or changing, those in config/sweeps/", propertyNames=_FOLDER_NAMES
    )
    mirror: str | None = option(
        None, "A folder or URL laid out like PhysioNet; if null, ECGREPRO_MIRROR and then PhysioNet"
    )
    data_dir: Name = option("data", "Where downloads go")
    download: Download = part(Download)
    validation: Validation = part(Validation)
    simulation: Simulation = part(Simulation)


def _block(study: Study) -> tuple[type, Any]:
    groups = {name: study.settings(name) for name in ("features", "evaluation")}
    block = _group(study.name, {name: (group, part(group)) for name, group in groups.items()})
    return block, part(block)


Configuration = _group("Configuration", {name: _block(study) for name, study in STUDIES.items()}, Workflow)


class Key(NamedTuple):
    """`paper` is "stated", "not stated", or empty where the paper has no say."""

    default: Any
    meaning: str
    paper: str

    @property
    def description(self) -> str:
        return self.meaning + {"stated": "; as published", "not stated": "; not stated", "": ""}[self.paper]


def is_shared(path: tuple[str, ...]) -> bool:
    """A step's `seed` and `engine` are set once, at the top of the config."""
    return len(path) == 3 and path[0] in STUDIES and path[2] in SHARED_KEYS


@cache
def declared_keys() -> dict[str, Key]:
    """Every key of the config by its dotted name."""

    def walk(group: Group, parents: tuple[str, ...]) -> Iterator[tuple[str, Key]]:
        for name, value in group:
            path, field = (*parents, name), type(group).model_fields[name]
            if isinstance(value, Group):
                yield from walk(value, path)
            elif not is_shared(path):
                extra: Any = field.json_schema_extra
                yield ".".join(path), Key(value, str(field.description), extra.get("paper", ""))

    return dict(walk(Configuration(), ()))


def flatten(config: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in config.items():
        if isinstance(value, Mapping) and value:
            yield from flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def descriptions() -> dict[str, str]:
    return {name: key.description for name, key in declared_keys().items()}
