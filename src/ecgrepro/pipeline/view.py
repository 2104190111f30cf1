"""A View that is given no step's files, and so repeats the steps for the records that it is asked about."""

from ecgrepro.io.cohort import Entry
from ecgrepro.studies import view
from ecgrepro.studies.products import Product
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.rows import load_record


class View(view.View):
    def product(self, kind: type[Product], entry: Entry) -> Product:
        study = STUDIES[self.study]
        settings = study.settings("features").of(self.settings)
        made = study.module("filter").filter_record(load_record(entry), entry, settings)
        return made if isinstance(made, kind) else study.module("segment").segment_record(made, entry, settings)
