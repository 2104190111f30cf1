"""The licences and citations of the public data sets, which `config/datasets.tsv` lists."""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

from ecgrepro._runtime.paths import HOME, PACKAGE
from ecgrepro.errors import InputError, suggestion

_LICENCES = {
    "ODC-By 1.0": ("Open Data Commons Attribution License v1.0", "https://opendatacommons.org/licenses/by/1-0/"),
    "CC BY 4.0": (
        "Creative Commons Attribution 4.0 International licence",
        "https://creativecommons.org/licenses/by/4.0/",
    ),
}
_WEIGHTS_FOLDERS = ("models/trained", "signal/networks")
_THESIS = "Ph.D. thesis, "
_NOTICE_OPENING = """\
The trained models in models/trained/ and the networks in signal/networks/ were fitted to public data from PhysioNet.
They hold numbers that were derived from the recordings, and no recording itself. The code's MIT licence does not
replace the data's licences, which ask for the credit below and give no warranty. The data's makers do not endorse
ecgrepro. `make generate` writes this file from config/datasets.tsv."""


@dataclass(frozen=True)
class Paper:
    """A publication. `authors` reads "Moody GB, Mark RG", and may end in "et al"."""

    authors: str
    title: str
    journal: str
    year: str
    volume: str = ""
    pages: str = ""
    doi: str = ""

    def citation(self) -> str:
        place = f"{self.journal} {self.volume}:{self.pages}" if self.volume else self.journal
        return f"{self.authors}. {self.title}. {place} ({self.year})." + f" doi:{self.doi}" * bool(self.doi)

    def bibtex(self) -> str:
        people = [name.rpartition(" ") for name in self.authors.removesuffix(", et al").split(", ")]
        names = [f"{family}, {'. '.join(initials)}." for family, _, initials in people]
        kind, venue = ("phdthesis", "school") if self.journal.startswith(_THESIS) else ("article", "journal")
        fields = {
            "author": " and ".join(names + ["others"] * self.authors.endswith("et al")),
            "title": f"{{{self.title}}}",
            venue: self.journal.removeprefix(_THESIS),
            "year": self.year,
            "volume": self.volume,
            "pages": self.pages.replace("-", "--"),
            "doi": self.doi,
        }
        word = next(word for word in re.findall(r"[\w-]+", self.title) if len(word) > 3)
        return _bibtex_entry(kind, re.sub(r"\W", "", people[0][0] + self.year + word).lower(), fields)


# PhysioNet's pages have asked for the first since 2000, and its newest pages ask for the second.
PHYSIONET = (
    Paper(
        "Goldberger AL, Amaral LAN, Glass L, Hausdorff JM, Ivanov PC, Mark RG, Mietus JE, Moody GB, Peng CK, "
        "Stanley HE",
        "PhysioBank, PhysioToolkit, and PhysioNet: Components of a New Research Resource for Complex Physiologic "
        "Signals",
        "Circulation",
        "2000",
        "101",
        "e215-e220",
        "10.1161/01.CIR.101.23.e215",
    ),
    Paper(
        "Pollard T, Moody BE, Lehman LH, Gow BJ, Fernandes C, Xie C, Johnson A, Mark RG, Heldt T",
        "PhysioNet as a global platform for biomedical research",
        "Nature Health",
        "2026",
        "1",
        "792-795",
        "10.1038/s44360-026-00096-z",
    ),
)


@dataclass(frozen=True)
class DataSet:
    """A public data set. `weights` has patterns for the names of the models and networks that learned from it."""

    name: str
    version: str
    title: str
    credit: str
    licence: str
    weights: tuple[str, ...]
    paper: Paper | None

    @property
    def url(self) -> str:
        return f"https://physionet.org/content/{self.name}/{self.version}/"

    def notice(self) -> str:
        licence, address = _LICENCES[self.licence]
        return (
            f"Contains information from {self.title}, version {self.version} ({self.credit}; {self.url}), "
            f"which is made available under the {licence} ({address})."
        )

    def bibtex(self) -> str:
        fields = {
            "title": f"{{{self.title}}}",
            "howpublished": "PhysioNet",
            "note": f"Version {self.version}. {self.credit}. Licence: {self.licence}",
            "url": self.url,
        }
        return _bibtex_entry("misc", self.name, {"key": self.name, **fields})


@dataclass(frozen=True)
class Credits:
    """What a work that used these data sets must state and cite. With no data set, every part is empty."""

    datasets: tuple[DataSet, ...]

    def notices(self) -> list[str]:
        """Return a sentence for each data set, with its makers, address and licence."""
        return [dataset.notice() for dataset in self.datasets]

    def citations(self) -> list[str]:
        """Return the data sets' own papers, and then those that PhysioNet asks for."""
        return [paper.citation() for paper in self._papers()]

    def bibtex(self) -> str:
        return "\n\n".join([*map(DataSet.bibtex, self.datasets), *map(Paper.bibtex, self._papers())])

    def _papers(self) -> list[Paper]:
        return [*(each.paper for each in self.datasets if each.paper), *PHYSIONET] if self.datasets else []


def data_credits(names: str | Iterable[str] | None = None) -> Credits:
    """Return the licence notices, citations and BibTeX of public data.

    Parameters
    ----------
    names
        Data sets, such as "mitdb", or public cohorts, such as "bundle_branch". By default, every data set.
    """
    known = _datasets()
    cohorts = {path.stem: path for path in (HOME / "config/cohorts").glob("*.tsv")}
    wanted = set()
    for name in known if names is None else [names] if isinstance(names, str) else names:
        if name in known:
            wanted.add(name)
        elif name in cohorts:
            wanted |= {row["file"].partition("/")[0] for row in _rows(cohorts[name])}
        else:
            raise InputError(f"'{name}' is no public data set or cohort{suggestion(name, [*known, *cohorts])}")
    return Credits(tuple(dataset for name, dataset in known.items() if name in wanted))


def shipped_weights() -> dict[str, list[str]]:
    """Return the data sets that each shipped model and network learned from, by its path in the package."""
    datasets = _datasets().values()
    return {
        f"{folder}/{path.name}": [each.name for each in datasets if any(fnmatch(path.stem, x) for x in each.weights)]
        for folder in _WEIGHTS_FOLDERS
        for path in sorted((PACKAGE / folder).glob("*.json"))
    }


def weights_credits() -> Credits:
    """Return the credits of the data that the shipped models and networks learned from."""
    return Credits(tuple(dataset for dataset in _datasets().values() if dataset.weights))


def notice_text() -> str:
    """Return the content of the package's NOTICE.txt."""
    credits = weights_credits()
    learned = [f"  {path}: {', '.join(names)}" for path, names in shipped_weights().items()]
    notices = [f"{dataset.name}: {dataset.notice()}" for dataset in credits.datasets]
    parts = [_NOTICE_OPENING, "\n".join(["Each file learned from:", *learned]), *notices]
    return "\n\n".join([*parts, "Please cite:", *credits.citations()]) + "\n"


def _datasets() -> dict[str, DataSet]:
    datasets = {}
    for row in _rows(HOME / "config/datasets.tsv"):
        cited = [row[column] for column in ("authors", "paper", "journal", "year", "volume", "pages", "doi")]
        weights, paper = tuple(row["weights"].split()), Paper(*cited) if row["paper"] else None
        datasets[row["name"]] = DataSet(
            row["name"], row["version"], row["title"], row["credit"], row["licence"], weights, paper
        )
    return datasets


def _rows(table: Path) -> list[dict[str, str]]:
    with table.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t", restval=""))


def _bibtex_entry(kind: str, key: str, fields: dict[str, str]) -> str:
    lines = [f"  {name} = {{{value}}}," for name, value in fields.items() if value]
    return "\n".join([f"@{kind}{{{key},", *lines, "}"])
