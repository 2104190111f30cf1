"""What a study tells the shared code about itself."""

from dataclasses import dataclass, field
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from ecgrepro.errors import InputError
from ecgrepro.io.record import Record
from ecgrepro.io.text import fold
from ecgrepro.settings import Group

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


@dataclass(frozen=True)
class Study:
    """A paper, and what it asks of a cohort.

    `labels` maps each label to its other spellings; a study with none takes any text. `cohorts` gives the
    kind of each cohort that `all` runs. `spared` switches off the features that a prediction does not need.
    `first_format` gives newer settings the values under which models of format 1 were trained.
    Of `controls`, by reading, the last must find its effect; those before it are more literal readings that may not.
    `further` cohorts go only as far as their features, under these changes, for rules of the study's own.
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
        """For code that serves every study. A study's own scripts import its functions by name."""
        return import_module(f"ecgrepro.studies.{self.name}.{name}")

    def settings(self, step: str) -> type[Group]:
        """Those of a step, or of "evaluation". Each of STEPS inherits those of the step before it."""
        return getattr(self.module("settings"), f"{step.removesuffix('s').title()}Settings")
