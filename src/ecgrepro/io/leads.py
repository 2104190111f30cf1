"""Standard lead names, units and geometry. What a channel's label stands for is decided here, for every format."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from enum import Enum
from functools import lru_cache

from ecgrepro.io.text import fold

LIMB = ("I", "II", "III", "aVR", "aVL", "aVF")
PRECORDIAL = ("V1", "V2", "V3", "V4", "V5", "V6")
STANDARD = LIMB + PRECORDIAL
INDEPENDENT = ("I", "II", *PRECORDIAL)

ANGLES = {"I": 0.0, "II": 60.0, "III": 120.0, "aVR": -150.0, "aVL": -30.0, "aVF": 90.0}
AUGMENTED_GAIN = math.sqrt(3) / 2
# Each limb lead as a sum of I and II (Einthoven, Goldberger).
FROM_I_AND_II = {
    "I": (1.0, 0.0),
    "II": (0.0, 1.0),
    "III": (-1.0, 1.0),
    "aVR": (-0.5, -0.5),
    "aVL": (1.0, -0.5),
    "aVF": (-0.5, 1.0),
}

_LEAD_WORD = r"(?:mdc|ecg|ekg|lead|ableitung|afleiding|d[eé]riva(?:tion|ci[oó]n|zione))"
_SPELLINGS = {lead.casefold(): lead for lead in STANDARD} | {"di": "I", "dii": "II", "diii": "III"}
_MILLIVOLTS = {
    **dict.fromkeys(("v", "volt", "volts"), 1e3),
    **dict.fromkeys(("mv", "millivolt", "millivolts", "мв", "毫伏"), 1.0),
    **dict.fromkeys(("uv", "\N{GREEK SMALL LETTER MU}v", "microvolt", "microvolts"), 1e-3),
    **dict.fromkeys(("mcv", "mikrovolt", "мкв", "微伏", "マイクロボルト"), 1e-3),
    **dict.fromkeys(("nv", "nanovolt", "nanovolts"), 1e-6),
}


@lru_cache(maxsize=1024)  # every Record asks for each of its leads
def standard_name(label: str) -> str:
    """'AVF', ' Lead avf ' and 'ECG aVF' are all 'aVF'; other labels are only trimmed."""
    if re.search(r"\s-avr", label, re.IGNORECASE):
        return "-aVR"  # inverted, as in Cabrera's order
    bare = re.sub(rf"^(?:{_LEAD_WORD}[\s_:.-]*)+|\s*\(einthoven\)$|[\s_]lead$", "", label.strip().casefold())
    return _SPELLINGS.get(re.sub(r"[\s()]", "", bare), label.strip())


def split_names(typed: str) -> list[str]:
    """Lead names as they are typed: 'I,II,V1', 'I; II; V1' or 'I II V1'. A label may hold spaces."""
    words = typed.split()
    if all(word.casefold() in _SPELLINGS or word == "-" for word in words):
        return words
    return [name.strip() for name in re.split(r"[,;|\N{ARABIC COMMA}]", typed.strip(" ,;"))]


def distinct_names(labels: Iterable[str]) -> list[str]:
    """Standard names, with repeats numbered: 'ECG', 'ECG_2'."""
    names: list[str] = []
    for position, label in enumerate(labels, 1):
        name = stem = standard_name(label) or f"channel {position}"
        repeat = 1
        while name in names:
            repeat += 1
            name = f"{stem}_{repeat}"
        names.append(name)
    return names


def millivolts_per(unit: str) -> float | None:
    """How many mV one `unit` is, or None if it is no voltage."""
    return _MILLIVOLTS.get("".join(unicodedata.normalize("NFKC", unit).casefold().split()))


class Kind(Enum):
    LEAD = "an ECG lead"
    UNNAMED = "only numbered"
    INTRACARDIAC = "intracardiac"
    SLEEP = "EEG, EOG, EMG or airflow"
    OTHER = "not ECG"
    UNKNOWN = "not labelled as ECG"


_SCALP = r"(?:fp|af|f|ft|fc|t|c|tp|cp|p|po|o)(?:z| \d\d?)"
# Searched in order, in the label's words and numbers: 'ECG_Rate2' is 'ecg rate 2'.
_PATTERNS = (
    (
        Kind.OTHER,
        r"\b(?:resp|rsp|breath|atem|pleth|ppg|pulse|puls\b|heart ?rate|quality|status|mark|event|trig|annot|batt|temp\b"
        r"|temper|acc|gyr|magn|press|imped|activity|posit|peak|onset|offset|phase|beat|interval)"
        r"|\b(?:hr|hrv|bpm|rr|rri|ibi|nn|rate|edr|off|s[ap]o 2|(?:et)?co 2|[anip]?bp|nibp|art|pap|cvp|icp|eda|gsr"
        r"|bvp|pcg|scg|sync|label)\b",
    ),
    (Kind.LEAD, r"e[ck]g|экг|心电|心電|نوار قلب"),
    (
        Kind.LEAD,
        r"^(?:lead |mod |modified )?(?:ml ?(?:i+|\d)|mcl(?: \d)?|m?v(?: \d(?: r)?)?|c[mcb] \d|cs 5|d [123]|nasa"
        r"|e ?s|a ?s|a ?i|avr)$",
    ),
    (
        Kind.SLEEP,
        rf"eeg|eog|emg|flow|\b(?:chin|snor|nasal|therm|cannula|loc\b|roc\b)|^{_SCALP}\b|^[ame] [12] [ame] [12]$",
    ),
    (Kind.OTHER, r"^(?:thor|thorax|thoracic|chest|abd|abdo|abdomen|abdominal)(?: effort| belt)?$"),
    (Kind.INTRACARDIAC, r"^(?:cs|his|hb|hbe|hra|rv|rva|rvot|lv|abl|map|halo|lasso|egm)[dmp]?\b"),
    (Kind.UNNAMED, r"^(?:ch|chan|channel|col|column|lead|sig|signal|value|voltage|amplitude)?(?: ?\d+| [a-c])*$"),
)
_INTERVALS = re.compile(
    r"(?:^|_)(?:r_?(?:to_?)?r[is]?|nni?|ibis?|bbi|ppi|beat_?to_?beat|(?:inter_?|heart_?)?(?:beat_?)?intervals?)"
    r"(?:m?s|m?sec|millis|interval[a-z]{0,2}|data|values?|series|list)*(?:_|$)"
)


def names_intervals(label: str) -> bool:
    """Return whether a heading stands for the intervals between beats, as RR, RRData and ibi_ms do."""
    return bool(_INTERVALS.search(fold(label)))


def kind_of(label: str) -> Kind:
    if standard_name(label) in STANDARD:
        return Kind.LEAD
    if names_intervals(label):
        return Kind.OTHER
    words = " ".join(re.findall(r"[^\W\d_]+|\d+", label.casefold()))
    return next((kind for kind, pattern in _PATTERNS if re.search(pattern, words)), Kind.UNKNOWN)


def surface_leads(usable: Sequence[str], channels: int) -> list[str]:
    """Those of a record's usable channels that the methods analyse."""
    standard = [name for name in usable if name in STANDARD]
    if standard and channels > 3:
        return standard
    # A Holter's few leads all count (MLII, CM5), but a label that means nothing here counts only if none says ECG.
    kinds = {name: kind_of(name) for name in usable}
    wanted = (Kind.LEAD if Kind.LEAD in kinds.values() else Kind.UNKNOWN, Kind.UNNAMED)
    return [name for name in usable if kinds[name] in wanted] or list(usable)
