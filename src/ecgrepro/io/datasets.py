"""The public data: which files each use needs, where they come from, and the labels that they carry."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

from ecgrepro._runtime.locks import locked
from ecgrepro._runtime.paths import HOME
from ecgrepro.errors import InputError, warn
from ecgrepro.io.download import BYTES_A_REQUEST, BadListError, Source, TimeLeft, WrongDigestError, parse_checksums
from ecgrepro.io.leads import STANDARD
from ecgrepro.io.output import read_json

ANSWERS = {
    "event-1-answers": "d050cfe3a6c2ebc8b6bbcdb46a0f8ddd2e19a1305e39bec89691025542812cfb",
    "event-2-answers": "6e00b890938505d9ad8839f8a1381140348d6490a2200848f15f3a1b70154cf0",
}
ANSWERS_FOLDER = "challenge-2004"
# de Chazal's two halves of MIT-BIH, which leave out the four paced records.
DS1 = "101 106 108 109 112 114 115 116 118 119 122 124 201 203 205 207 208 209 215 220 223 230".split()
DS2 = "100 103 105 111 113 117 121 123 200 202 210 212 213 214 219 221 222 228 231 232 233 234".split()
# The records of svdb that a network may learn from, and those that are held out.
SVDB_LEARNING = (
    "800 804 805 807 810 822 823 826 827 841 842 844 846 849 850 854 855 858 "
    "859 861 863 865 866 869 870 876 877 879 881 884 885 888 889 893 894"
).split()
_SVDB_TEST = "801 806 812 825 828 843 848 852 856 860 864 868 874 878 882 887 890".split()
# Reference sets: their records, and the annotations beside each. A mirror that lacks some is warned of.
REFERENCE_SETS = {
    "mitdb": ([f"mitdb/1.0.0/{name}.hea" for name in DS1 + DS2], [".atr"]),
    "ludb": ([f"ludb/1.0.1/data/{n}.hea" for n in range(1, 201)], [f".{lead.lower()}" for lead in STANDARD]),
    "svdb": ([f"svdb/1.0.0/{name}.hea" for name in SVDB_LEARNING + _SVDB_TEST], [".atr"]),
    "nstdb": ([f"nstdb/1.0.0/{name}.hea" for name in ("em", "ma", "bw")], []),
}
# A record's usual size in kB, by the start of its path. It serves only to estimate the time left.
_KILOBYTES = {
    "aftdb": 31,
    "afpdb": 924,
    "ltafdb": 220,
    "mitdb": 1955,
    "nsr2db": 216,
    "nstdb": 1950,
    "ptb-xl/1.0.3/records100": 25,
    "svdb": 696,
    "": 121,  # ten seconds of twelve leads at 500 Hz
}


def expected_bytes(name: str, headers: Iterable[str]) -> int:
    """Return roughly what fetching these records costs, with each request counted as bytes too."""
    requests = BYTES_A_REQUEST * (2 + len(_annotations_of(name)))
    sizes = (next(size for start, size in _KILOBYTES.items() if header.startswith(start)) for header in set(headers))
    return sum(1000 * size + requests for size in sizes)


def _annotations_of(name: str) -> list[str]:
    return REFERENCE_SETS[name][1] if name in REFERENCE_SETS else [".qrs"] * (name == "afpdb")


def reference_headers(name: str, named: Mapping[str, Sequence[int]]) -> list[str]:
    """The records of a reference set that the config's `validation` names."""
    if name == "ludb":
        return [f"ludb/1.0.1/data/{number}.hea" for number in range(named["ludb"][0], named["ludb"][1] + 1)]
    return [f"mitdb/1.0.0/{number}.hea" for number in named["mitdb"]] if name == "mitdb" else REFERENCE_SETS[name][0]


def fetch_records(
    name: str, headers: list[str], data: Path, mirror: str | None, settings: dict[str, Any], later_bytes: int = 0
) -> dict[str, str]:
    """Download a cohort's records, or a reference set's, and return the digest of every file.

    The time left that is shown includes `later_bytes`, which the downloads after this one are expected to bring.
    """
    optional, extras = name in REFERENCE_SETS, _annotations_of(name)
    headers = headers or (REFERENCE_SETS[name][0] if optional else [])
    options = {key: settings[key] for key in ("timeout", "retries", "backoff", "parallel")}
    time_left, locks = TimeLeft(expected_bytes(name, headers) + later_bytes, settings["parallel"]), data / ".locks"
    source = _reachable(Source(mirror or settings["physionet"], **options, time_left=time_left, locks=locks), mirror)
    by_release = defaultdict(list)
    for header in headers:
        by_release["/".join(header.split("/")[:2])].append(header)
    digests: dict[str, str] = {}
    for release, members in by_release.items():
        with locked(locks / release.replace("/", "-")):  # another download may want some of the same files
            digests |= _fetch_release(source, release, members, extras, data, optional=optional)
    if not digests:
        raise InputError(f"{source.locate('')}: holds no record of {name}")
    if lacking := len(set(headers) - set(digests)):
        warn(f"{source.locate('')} lacks {lacking} of the {len(headers)} {name} records, so `check` will fail")
    if name == "aftdb":
        base = f"{mirror.rstrip('/')}/{ANSWERS_FOLDER}" if mirror else settings["answers"]
        Source(base, **options).fetch_all(ANSWERS, data / ANSWERS_FOLDER)
        digests |= {f"{ANSWERS_FOLDER}/{path}": digest for path, digest in ANSWERS.items()}
    return digests


def _fetch_release(
    source: Source, release: str, headers: list[str], extras: list[str], data: Path, *, optional: bool
) -> dict[str, str]:
    """Fetch these records of one release, such as aftdb/1.0.0, and return the digests of their files.

    The release's list of digests is fetched only if neither the package nor an earlier download covers the records.
    """
    listing = f"{release}/SHA256SUMS.txt"

    def listed_in(path: Path) -> dict[str, dict[str, str]]:
        lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines() if path.is_file() else []
        listed = {f"{release}/{file}": digest for file, digest in parse_checksums(lines, str(path)).items()}
        needed = {header: _files_of(header, extras, listed) for header in headers}
        return {h: {file: listed[file] for file in files} for h, files in needed.items() if listed.keys() >= set(files)}

    def fetch(records: dict[str, dict[str, str]]) -> dict[str, str]:
        return source.fetch_groups(list(records.values()), data, optional=optional)

    if len(records := listed_in(HOME / f"config/checksums/{release.replace('/', '-')}.txt")) == len(set(headers)):
        return fetch(records)
    # The list that an earlier download left may be damaged, or come from another source.
    with suppress(WrongDigestError, BadListError):
        if len(records := listed_in(data / listing)) == len(set(headers)):
            return fetch(records)
    source.fetch(listing, data / listing, None)
    records = listed_in(data / listing)
    if not optional and (unlisted := [header for header in headers if header not in records]):
        raise InputError(f"{source.locate(listing)}: does not list every file of {unlisted[0]}")
    return fetch(records)


def _files_of(header: str, extras: list[str], listed: Mapping[str, str]) -> list[str]:
    """Return the files of one record. A cohort that names an annotation file takes beats alone."""
    path = PurePosixPath(header)
    signal = ".mat" if str(path.with_suffix(".mat")) in listed else ".dat"
    suffixes = (".hea", signal, *extras) if path.suffix == ".hea" else (".hea", path.suffix)
    return [str(path.with_suffix(suffix)) for suffix in suffixes]


def attempt_number(verified: Path, headers: list[str], mirror: str | None) -> int:
    """Return the number of the last download into `verified`, plus one if another could bring records that it lacks.

    As a rule's parameter, this makes Snakemake complete a partial download, and leave a complete one alone.
    """
    counter = verified.with_suffix(".attempt")
    number = int(counter.read_text()) if counter.is_file() else 0
    lacking = set(headers) - set(read_json(verified)) if verified.is_file() else set()
    folder = Source(mirror).folder if mirror else None
    return number + any(folder is None or (folder / header).is_file() for header in lacking)


def verified_headers(listings: Iterable[str]) -> list[Path]:
    """The records that these downloads brought."""
    return [
        Path(listing).parents[1] / path for listing in listings for path in read_json(listing) if path.endswith(".hea")
    ]


def _reachable(source: Source, mirror: str | None) -> Source:
    if not source.is_reachable():
        what = "the mirror" if mirror else "PhysioNet"
        raise InputError(
            f"cannot reach {what} at {source.locate('')}. Set ECGREPRO_MIRROR (or the config key `mirror`) "
            "to a folder or URL that holds the data, or run `make demo`, which needs no network."
        )
    return source
