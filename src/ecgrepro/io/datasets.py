"""The public data: which files each use needs, where they come from, and the labels that they carry."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import Any

from ecgrepro.errors import InputError, warn
from ecgrepro.io.download import Source, parse_checksums
from ecgrepro.io.leads import STANDARD
from ecgrepro.io.output import read_json
from ecgrepro.moved import moved

ANSWERS = {
    "event-1-answers": "d050cfe3a6c2ebc8b6bbcdb46a0f8ddd2e19a1305e39bec89691025542812cfb",
    "event-2-answers": "6e00b890938505d9ad8839f8a1381140348d6490a2200848f15f3a1b70154cf0",
}
ANSWERS_FOLDER = "challenge-2004"
# de Chazal's two halves of MIT-BIH, which leave out the four paced records.
DS1 = "101 106 108 109 112 114 115 116 118 119 122 124 201 203 205 207 208 209 215 220 223 230".split()
DS2 = "100 103 105 111 113 117 121 123 200 202 210 212 213 214 219 221 222 228 231 232 233 234".split()
# Reference sets: their records, and the annotations beside each. A mirror that lacks some is warned of.
REFERENCE_SETS = {
    "mitdb": ([f"mitdb/1.0.0/{name}.hea" for name in DS1 + DS2], [".atr"]),
    "ludb": ([f"ludb/1.0.1/data/{n}.hea" for n in range(1, 201)], [f".{lead.lower()}" for lead in STANDARD]),
    "nstdb": ([f"nstdb/1.0.0/{name}.hea" for name in ("em", "ma", "bw")], []),
}
__getattr__ = moved(__name__, published_label="pipeline.cohorts")


def reference_headers(name: str, named: Mapping[str, Sequence[int]]) -> list[str]:
    """The records of a reference set that the config's `validation` names."""
    if name == "ludb":
        return [f"ludb/1.0.1/data/{number}.hea" for number in range(named["ludb"][0], named["ludb"][1] + 1)]
    return [f"mitdb/1.0.0/{number}.hea" for number in named["mitdb"]] if name == "mitdb" else REFERENCE_SETS[name][0]


def fetch_records(
    name: str, headers: list[str], data: Path, mirror: str | None, settings: dict[str, Any]
) -> dict[str, str]:
    """Download a cohort's records, or a reference set's, and return the digest of every file."""
    optional = name in REFERENCE_SETS
    every, extras = REFERENCE_SETS.get(name, ([], [".qrs"] if name == "afpdb" else []))
    headers = headers or every
    options = {key: settings[key] for key in ("timeout", "retries", "backoff", "parallel")}
    source = _reachable(Source(mirror or settings["physionet"], **options), mirror)
    by_release = defaultdict(list)
    for header in map(PurePosixPath, headers):
        by_release["/".join(header.parts[:2])].append(header)

    wanted: dict[PurePosixPath, dict[str, str]] = {}
    for release, members in by_release.items():
        listing = f"{release}/SHA256SUMS.txt"
        source.fetch(listing, data / listing, None)
        lines = (data / listing).read_text(encoding="utf-8-sig", errors="replace").splitlines()
        listed = {
            f"{release}/{path}": digest for path, digest in parse_checksums(lines, source.locate(listing)).items()
        }
        for header in members:
            signal = ".mat" if str(header.with_suffix(".mat")) in listed else ".dat"
            # A cohort that names an annotation file takes beats alone.
            suffixes = (".hea", signal, *extras) if header.suffix == ".hea" else (".hea", header.suffix)
            paths = [str(header.with_suffix(suffix)) for suffix in suffixes]
            if all(path in listed for path in paths):
                wanted[header] = {path: listed[path] for path in paths}
            elif not optional:
                raise InputError(f"{source.locate(listing)}: does not list {', '.join(paths)}")

    present = source.fetch_all({str(h): files[str(h)] for h, files in wanted.items()}, data, optional=optional)
    if not present:
        raise InputError(f"{source.locate('')}: holds no record of {name}")
    if lacking := len(headers) - len(present):
        warn(f"{source.locate('')} lacks {lacking} of the {len(headers)} {name} records, so `check` will fail")
    digests = {path: digest for header in present for path, digest in wanted[PurePosixPath(header)].items()}
    source.fetch_all(digests, data)
    if name == "aftdb":
        base = f"{mirror.rstrip('/')}/{ANSWERS_FOLDER}" if mirror else settings["answers"]
        Source(base, **options).fetch_all(ANSWERS, data / ANSWERS_FOLDER)
        digests |= {f"{ANSWERS_FOLDER}/{path}": digest for path, digest in ANSWERS.items()}
    return digests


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
