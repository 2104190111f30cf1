"""What a channel's label says it is. This is decided here alone, for every format."""

import re
from collections.abc import Sequence
from enum import Enum

from ecgrepro.io.leads import STANDARD, standard_name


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


def kind_of(label: str) -> Kind:
    if standard_name(label) in STANDARD:
        return Kind.LEAD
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
