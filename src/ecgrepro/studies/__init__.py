"""The five studies, and what each asks of a cohort.

A study is a package with the same three modules:

- `features.extract(record, entry, settings)` gives one record's rows, each tagged with its `part`;
- `evaluate.evaluate(rows, settings, published)` gives the Findings, and `evaluate.train` the models;
- `figures.FIGURES` names the function that draws each figure from a View.
"""

from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import Any

from ecgrepro.errors import InputError
from ecgrepro.io.leads import PRECORDIAL
from ecgrepro.io.record import Record
from ecgrepro.io.text import fold

Settings = dict[str, Any]
Published = dict[tuple[str, str], float]

_SIDES: dict[str, tuple[str, ...]] = {"left": ("l", "left_sided", "چپ"), "right": ("r", "right_sided", "راست")}
SITES = {
    "crista_terminalis": ("ct", "crista"),
    "his_area": ("his",),
    "koch_triangle": ("cs", "koch", "koch_s_triangle", "coronary_sinus"),
    "tricuspid_annulus": ("ta",),
    "septum": (),
    "mitral_annulus": ("ma",),
    "left_appendage": ("laa", "left_atrial_appendage"),
    "right_pulmonary_veins": ("rpv", "right_pulmonary_vein"),
    "left_pulmonary_veins": ("lpv", "left_pulmonary_vein"),
}


@dataclass(frozen=True)
class Study:
    """`labels` maps each label to its other spellings; a study with none takes any text."""

    name: str
    labels: dict[str, tuple[str, ...]]
    least_seconds: float
    methods: tuple[str, ...] = ("paper",)
    leads: tuple[str, ...] = ()
    least_leads: int = 1
    one_label_a_subject: bool = False

    def label(self, typed: str) -> str | None:
        if not self.labels:
            return typed
        return next((name for name, others in self.labels.items() if fold(typed) in (fold(name), *others)), None)

    def check_record(self, record: Record, leads: list[str] | None) -> None:
        """Refuse a record that this study cannot use; `leads` are those that the config names."""
        if needed := list(dict.fromkeys([*self.leads, *(leads or ())])):
            record.select(needed)
        if len(record.surface().leads) < self.least_leads:
            raise InputError(f"{self.name} needs {self.least_leads} usable leads")
        if record.seconds < self.least_seconds:
            raise InputError(f"{record.seconds:.1f} s is too short; {self.name} needs {self.least_seconds:g} s")

    def module(self, name: str) -> ModuleType:
        return import_module(f"ecgrepro.studies.{self.name}.{name}")


STUDIES = {
    study.name: study
    for study in (
        Study(
            "af_termination",
            {"N": ("non_terminating", "sustained"), "S": ("soon",), "T": ("terminating",)},
            least_seconds=8,
            methods=("paper", "best"),
            least_leads=2,
        ),
        Study(
            "paf_prediction",
            {"normal": ("n", "control"), "distant": (), "pre-onset": ("preonset",), "paf": ("p",)},
            least_seconds=240,
            methods=("paper", "best"),
        ),
        Study("time_vcg", {}, least_seconds=2, methods=(), leads=("I", "II", "III", "aVR", "aVL", "aVF")),
        Study("wpw_side", _SIDES, least_seconds=3, leads=PRECORDIAL, one_label_a_subject=True),
        Study("fat_focus", SITES | _SIDES, least_seconds=3, leads=("I", "II", *PRECORDIAL), one_label_a_subject=True),
    )
}
