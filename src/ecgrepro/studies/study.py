"""What a study tells the shared code about itself."""

from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from ecgrepro.errors import InputError
from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record
from ecgrepro.io.text import fold
from ecgrepro.settings import Group
from ecgrepro.studies._declarations import Cohorts, Scoring, Steps

if TYPE_CHECKING:
    from ecgrepro.io.beat_times import Beats

SIMULATED, INDEPENDENT = "simulated", "independent"
# The steps that work a record at a time, in running order.
STEPS = ("filter", "segment", "features")
SIDES: dict[str, tuple[str, ...]] = {"left": ("l", "left_sided", "چپ"), "right": ("r", "right_sided", "راست")}


@dataclass(frozen=True)
class Control:
    """A simulated cohort with a plain effect, for `controls.held_out_accuracy` to score.

    `cohort` names the function in `cohorts` that makes it, and `changes` are to the study's block of the config.
    """

    planted: str
    patients: int
    cohort: str = "planted"
    changes: dict[str, Any] = field(default_factory=dict)


def _undeclared() -> Any:
    raise NotImplementedError("the study does not declare this part")


@dataclass(frozen=True)
class Study:
    """A paper, and what it asks of a cohort.

    `labels` maps each label to its other spellings; a study with none takes any text. `methods` are those that store
    a model. `cohorts` gives the kind of each public or simulated cohort. All get the paper's tables, except those in
    `further`, which gives the changes to the config under which only their features are computed.
    `departures` gives the changes under which the first cohort's features are computed again, for explanations.tsv.
    `spared` switches off the features that a prediction does not need. `first_format` gives newer settings the values
    under which models of format 1 were trained. The last of `controls` must find its effect; any before it read the
    paper more literally, and may fail.

    `groups` are the settings of the three steps and of the evaluation. `steps`, `sources`, `scoring`, `rule` and
    `explain` each import one part of the study and return it. `explain` gives the rows of explanations.tsv.
    `premises` does too: its function takes a record, its entry and a method's name, and returns the doubts about
    applying that method. `meanings` gives each answer in words.

    `rule` is a clinical rule that needs no training. With `takes_sites`, a label may go on after its side, as in
    "left lateral". With `takes_p_marks`, a user may say where a P wave is.
    """

    name: str
    labels: dict[str, tuple[str, ...]]
    least_seconds: float
    methods: tuple[str, ...] = ("paper",)
    leads: tuple[str, ...] = ()
    least_leads: int = 1
    one_label_a_subject: bool = False
    cohorts: dict[str, str] = field(default_factory=dict)
    simulated_patients: int = 20
    spared: dict[str, Any] = field(default_factory=dict)
    first_format: dict[str, Any] = field(default_factory=dict)
    further: dict[str, dict[str, Any]] = field(default_factory=dict)
    takes_beats: bool = False
    controls: dict[str, Control] = field(default_factory=dict)
    groups: tuple[type[Group], ...] = ()
    steps: Callable[[], Steps] = _undeclared
    sources: Callable[[], Cohorts] = _undeclared
    scoring: Callable[[], Scoring] = _undeclared
    rule: Callable[[], Callable[[Record, Entry], dict[str, str | float]]] | None = None
    departures: dict[str, dict[str, Any]] = field(default_factory=dict)
    explain: Callable[[], Callable[..., Any]] = _undeclared
    premises: Callable[[], Callable[..., list[Any]]] = lambda: lambda *_: []
    meanings: dict[str, str] = field(default_factory=dict)
    takes_sites: bool = False
    takes_p_marks: bool = False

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

    def module(self, name: str) -> ModuleType:
        """Return one of the study's modules by name, for interactive use. The library itself does not call this."""
        return import_module(f"ecgrepro.studies.{self.name}.{name}")

    def settings(self, step: str) -> type[Group]:
        """Return the settings of one of STEPS, which inherit those of the step before it, or of "evaluation"."""
        return self.groups[(*STEPS, "evaluation").index(step)]
