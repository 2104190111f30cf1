"""The one place where a study is registered."""

from importlib import import_module

from ecgrepro.studies.study import Study

NAMES = ("af_termination", "paf_prediction", "time_vcg", "wpw_side", "fat_focus")
STUDIES: dict[str, Study] = {name: import_module(f"ecgrepro.studies.{name}.study").STUDY for name in NAMES}
