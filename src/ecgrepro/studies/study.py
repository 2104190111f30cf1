"""What a study tells the shared code about itself.

This much is read whenever the workflow is planned, so it must stay light. The rest of a study is in modules with fixed
names, which are imported when a job needs them; docs/development.md lists them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from types import FunctionType, ModuleType
from typing import TYPE_CHECKING, cast

from ecgrepro._compat import with_released_fields
from ecgrepro._runtime.paths import PACKAGE
from ecgrepro.errors import InputError
from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record
from ecgrepro.io.text import fold
from ecgrepro.settings import Group, Seeded, Values

if TYPE_CHECKING:
    from ecgrepro.io.beat_times import Beats
    from ecgrepro.studies.premises import Doubt
    from ecgrepro.studies.rows import Rows

SIMULATED, INDEPENDENT = "simulated", "independent"
# The steps that work a record at a time, in running order.
STEPS = ("filter", "segment", "features")
# The names of the methods that come with the studies, in the order in which they are listed.
USUAL_METHODS = ("paper", "best", "rule")
SIDES: dict[str, tuple[str, ...]] = {"left": ("l", "left_sided", "چپ"), "right": ("r", "right_sided", "راست")}


@dataclass(frozen=True)
class Control:
    """A simulated cohort with a plain effect, which `method` must find on the study's first task.

    `cohort` names the function in `cohorts.py` that makes it, and `changes` are to the study's block of the config.
    """

    planted: str
    patients: int
    cohort: str = "planted"
    changes: Values = field(default_factory=dict)
    method: str = "paper"
    is_required: bool = True  # a literal reading of a paper may fail, and that is a finding


@with_released_fields
@dataclass(frozen=True)
class Study:
    """A paper, and what it asks of a cohort."""

    name: str
    # Each label, with its other spellings. A study with none takes any text.
    labels: dict[str, tuple[str, ...]]
    least_seconds: float
    # The methods that store a model. If none is given, they are the files in methods/, less any clinical rule.
    methods: tuple[str, ...] = ()
    leads: tuple[str, ...] = ()
    least_leads: int = 1
    one_label_a_subject: bool = False
    # The kind of each public or simulated cohort.
    cohorts: dict[str, str] = field(default_factory=dict)
    simulated_patients: int = 20
    # These switch off the features that only the paper's tables need.
    settings_for_predicting: Values = field(default_factory=dict)
    # The values that newer settings had when models were stored in format 1.
    settings_of_format_1: Values = field(default_factory=dict)
    # Cohorts of which only the features are computed, each with its changes to the config.
    cohorts_without_tables: dict[str, Values] = field(default_factory=dict)
    takes_beats: bool = False
    controls: dict[str, Control] = field(default_factory=dict)
    # The settings of the three steps, and then those of the evaluation.
    groups: tuple[type[Group], ...] = ()
    # Whether methods/rule.py is a rule that answers without any training.
    has_clinical_rule: bool = False
    # Changes to the config under which the first cohort's features are computed again, for explanations.tsv.
    features_for_departures: dict[str, Values] = field(default_factory=dict)
    # Each answer of `predict`, in words.
    meanings: dict[str, str] = field(default_factory=dict)
    # Whether a label may go on after its side, as in "left lateral".
    takes_sites: bool = False
    # Whether a user may say where a P wave is.
    takes_p_marks: bool = False

    def __post_init__(self) -> None:
        if self.groups and not issubclass(self.settings("evaluation"), Seeded):
            raise TypeError(f"{self.name}: EvaluationSettings must inherit from Seeded, since every score takes a seed")
        trained = tuple(name for name in self.every_method if name != "rule" or not self.has_clinical_rule)
        object.__setattr__(self, "methods", self.methods or trained)

    @property
    def every_method(self) -> list[str]:
        """The name of each file in methods/."""
        found = {path.stem for path in (PACKAGE / "studies" / self.name / "methods").glob("[a-z]*.py")}
        return [*(name for name in USUAL_METHODS if name in found), *sorted(found - set(USUAL_METHODS))]

    @property
    def scoring_modules(self) -> list[str]:
        """The modules that scoring the study loads by name, which no import statement shows."""
        names = ["claims", "tables", *(f"methods.{name}" for name in self.every_method)]
        return [f"studies.{self.name}.{name}" for name in names]

    def label(self, typed: str) -> str | None:
        if not self.labels:
            return typed
        return next((name for name, others in self.labels.items() if fold(typed) in (fold(name), *others)), None)

    def check_record(self, record: "Record | Beats", leads: list[str] | None) -> None:
        """Refuse a record that this study cannot use; `leads` are those that the config names."""
        if not isinstance(record, Record):
            if not self.takes_beats:
                raise InputError(
                    f"holds beat times (RR intervals or annotations), and no ECG signal, which {self.name} needs"
                )
        else:
            if needed := list(dict.fromkeys([*self.leads, *(leads or ())])):
                record.select(needed)
            if len(record.surface().leads) < self.least_leads:
                raise InputError(f"{self.name} needs {self.least_leads} usable leads")
        if record.seconds < self.least_seconds:
            raise InputError(f"{record.seconds:.1f} s is too short; {self.name} needs {self.least_seconds:g} s")

    def doubts(self, record: "Record | Beats", entry: Entry, method: str) -> "list[Doubt]":
        """Return the reasons to distrust a method's answer for this record."""
        check = self.function("premises", "doubts")
        return check(record, entry, method) if check else []

    def extract(self, record: "Record | Beats", entry: Entry, settings: Mapping[str, object] | Group) -> "Rows":
        """Return a record's rows of features, by running all three steps in memory."""
        typed = self.settings("features").of(settings)
        filtered = self.module("filter").filter_record(record, entry, typed)
        segments = self.module("segment").segment_record(filtered, entry, typed)
        return self.module("features").measure_record(segments, entry, typed)

    def module(self, name: str) -> ModuleType:
        """Import one of the study's modules, such as "filter" or "methods.paper"."""
        return import_module(f"ecgrepro.studies.{self.name}.{name}")

    def function(self, module: str, name: str) -> FunctionType | None:
        """Return a function that a study may leave out, or None if it has."""
        is_there = PACKAGE.joinpath("studies", self.name, *module.split(".")).with_suffix(".py").is_file()
        return vars(self.module(module)).get(name) if is_there else None

    def evaluation(self, values: Mapping[str, object] | Group) -> Seeded:
        """Return the settings of the evaluation, with defaults for those that `values` lacks."""
        return cast(Seeded, self.settings("evaluation").of(values))

    def settings(self, step: str) -> type[Group]:
        """Return the settings of one of STEPS, which inherit those of the step before it, or of "evaluation"."""
        return self.groups[(*STEPS, "evaluation").index(step)]
