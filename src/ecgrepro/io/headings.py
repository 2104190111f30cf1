"""Which column of a cohort table is which."""

from collections.abc import Callable, Mapping

from ecgrepro.errors import InputError, suggestion, warn
from ecgrepro.io.text import fold

REQUIRED = ("file", "subject", "label")
_TIME_FORMS = ("s", "ms", "elapsed", "clock", "hh_mm_ss", "h_mm_ss", "mm_ss")
# In order of preference, should a table have two.
HEADINGS = {
    "file": ("file", "file_name", "filename", "path", "file_path", "فایل"),
    "subject": ("subject", "subject_id", "patient_id", "patient", "بیمار"),
    "label": ("label", "class", "برچسب"),
    "rate": ("rate", "rate_hz", "fs", "sampling_rate", "sample_rate"),
    "units": ("units", "unit"),
    "leads": ("leads", "lead_names"),
    "split": ("split",),
    "start": ("start", *(f"start_{form}" for form in _TIME_FORMS)),
    "end": ("end", *(f"end_{form}" for form in _TIME_FORMS)),
    "beat_start": ("beat_start", "beat_start_s", "beat_start_ms"),
    "beat_end": ("beat_end", "beat_end_s", "beat_end_ms"),
    "p_start": ("p_start", "p_start_s", "p_start_ms"),
    "p_end": ("p_end", "p_end_s", "p_end_ms"),
    "note": ("note", "notes", "comment"),
    "review": ("review",),  # `ecgrepro episodes` writes it for the user alone
}
# Tried when no heading above is there, without spaces: first the telling words, then the vague ones.
_SYNONYMS = {
    "file": (
        "files filenames filepath ecgfile ecgfilename ecgpath datafile signalfile recordfile recordingfile exportfile "
        "datei dateiname fichier archivo bestand نامفایل",
        "recording recordings record recordname recordid ecg ekg export signal",
    ),
    "subject": (
        "subjects patients subjectid patientid subjectno patientno patientnr subjectnumber patientnumber subjectcode "
        "patientcode participant participantid person personid mrn pid ptid patid pt subj paciente کدبیمار شمارهبیمار",
        "id case caseid caseno casenumber studyid code name patientname نامبیمار",
    ),
    "label": (
        "labels side pathwayside apside accessorypathwayside laterality leftright leftorright lr site focus focussite "
        "ablationsite pathway pathwaylocation aplocation location localization localisation origin atrium truth "
        "groundtruth seite côté lado سمت محل",
        "diagnosis dx group category type outcome result target rhythm status condition تشخیص گروه",
    ),
}
Named = Mapping[str, str]
_HOW_TO_NAME = "name it with --column {}=HEADING"


def header_tests(named: Named, required: tuple[str, ...] = REQUIRED) -> list[Callable[[list[str]], bool]]:
    """The strictest first, so that a title is not taken for the header under it."""

    def usual(cells: list[str]) -> int:
        return sum(not set(map(fold, cells)).isdisjoint(HEADINGS[name]) for name in required)

    def known(cells: list[str]) -> int:
        return sum(bool(_candidates(name, cells, named)) for name in required)

    return [
        lambda cells: usual(cells) == len(required),
        lambda cells: known(cells) == len(required),
        lambda cells: known(cells) >= 2,
        lambda cells: known(cells) >= 1 and sum(map(bool, cells)) >= len(required),
    ]


def find_columns(header: list[str], named: Named, required: tuple[str, ...] = REQUIRED) -> dict[str, int]:
    """Each column's place. `named` gives the headings of some, and a doubtful choice is refused."""
    if unknown := [name for name in named if name not in HEADINGS]:
        raise InputError(f"'{unknown[0]}' is no column of a cohort table{suggestion(unknown[0], HEADINGS)}")
    columns, faults = {}, []
    for name in HEADINGS:
        places = _candidates(name, header, named)
        headings = [f"'{heading}'" for heading in dict.fromkeys(header[at] for at in places)]
        if len(places) == 1:
            columns[name] = places[0]
        elif len({fold(heading) for heading in headings}) == 1:
            faults.append(f"the column '{fold(headings[0])}' appears twice; rename one")
        elif places:
            faults.append(f"{' or '.join(headings)} could be the {name}; {_HOW_TO_NAME.format(name)}")
        elif name in named:
            faults.append(f"the column '{named[name]}', named as the {name}, is missing")
        elif name in required:
            faults.append(f"the column '{name}' is missing; add it, or {_HOW_TO_NAME.format(name)}")
    if faults:
        listed = "".join(f"\n  - {fault}" for fault in faults)
        raise InputError(f"its headings are {', '.join(filter(None, header))}{listed}")
    _say_how_read(header, columns, named)
    return columns


def _candidates(name: str, header: list[str], named: Named) -> list[int]:
    folded = [fold(cell) for cell in header]
    if name in named:
        return [at for at, heading in enumerate(folded) if heading == fold(named[name])]
    taken = set(map(fold, named.values()))
    free = {at: heading for at, heading in enumerate(folded) if heading not in taken}
    if usual := next((spelling for spelling in HEADINGS[name] if spelling in free.values()), None):
        return [at for at, heading in free.items() if heading == usual]
    for words in map(str.split, _SYNONYMS.get(name, ())):
        # A remark in brackets, as in 'Side (L/R)', is no part of the name.
        if places := [at for at in free if fold(header[at].partition("(")[0]).replace("_", "") in words]:
            return places
    bare = {at: fold(header[at].partition("(")[0]) for at in free if name in REQUIRED}
    return [at for at, heading in bare.items() if heading in HEADINGS[name]]


def _say_how_read(header: list[str], columns: dict[str, int], named: Named) -> None:
    main = [name for name in REQUIRED if name in columns]
    if any(name not in named and fold(header[columns[name]]) not in HEADINGS[name] for name in main):
        renamed = [name for name in main if fold(header[columns[name]]) != name]
        warn("read " + ", ".join(f"'{header[columns[name]]}' as the {name}" for name in renamed))
    unused = [cell for at, cell in enumerate(header) if cell and at not in columns.values()]
    if len(unused) > 2:
        warn(f"the columns {', '.join(map(repr, unused))} are not used")
    else:
        for cell in unused:
            warn(f"the column '{cell}' is not used{suggestion(cell, set(HEADINGS) - set(columns))}")
