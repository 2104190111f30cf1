"""The studies. Each is a package that reads in running order; see docs/development.md."""

from ecgrepro.moved import moved

__getattr__ = moved(
    __name__,
    STUDIES="studies.registry",
    Study="studies.study",
    Published="studies.catalog",
    Settings="pipeline.config:Config",
    SITES="studies.fat_focus.labels",
)
