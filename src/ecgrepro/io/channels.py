"""Which of a file's channels are read, and under what names."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from ecgrepro.errors import InputError, warn
from ecgrepro.io import limits
from ecgrepro.io.leads import LIMB, STANDARD, Kind, distinct_names, kind_of, millivolts_per, standard_name
from ecgrepro.io.source import Channel, Source

Chosen = dict[int, Channel]  # by position in the file
_SKIP = ("", "-")
_NO_UNIT = re.compile(r"\W*|a\.?u\.?|adu|adc|lsb|raw|counts?|nu|n/?a|none|unknown|[^a-z\d]+v", re.IGNORECASE)
_CAP_OR_LEAD = re.compile(r"D ?(\d\d?)|CB ?[12]", re.IGNORECASE)
_CAP_ELECTRODE = re.compile(r"[A-H] ?\d+", re.IGNORECASE)
_MOST_UNLABELLED = 15
_MOST_LISTED = 12


def choose(source: Source, units: str | None, leads: Sequence[str] | None) -> Chosen:
    """The channels that the user names, or else those that may be ECG. Any that is left out is warned of."""
    channels = {at: replace(c, unit="") if _says_nothing(c.unit) else c for at, c in enumerate(source.channels)}
    if not channels:
        raise InputError("holds no signal")
    if leads:
        return _named(channels, leads)
    channels = _with_chest_leads(channels)
    kinds = _kinds(channels)
    reasons = _unfit(channels, kinds, source.all_cardiac)
    fit = {at: channel for at, channel in channels.items() if at not in reasons}
    named = [channel for at, channel in fit.items() if kinds[at] is Kind.LEAD]
    if not fit or (not named and Kind.LEAD in kinds.values()):
        raise InputError(f"no ECG channel can be read: {_explain(channels, reasons)}; name the leads if one is ECG")

    best = named or list(fit.values())
    fs = next((c.fs for c in best if c.fs and c.fs >= limits.MIN_RATE), best[0].fs)
    needs_no_units = units is None and any(channel.unit for channel in best if channel.fs == fs)
    for at, channel in fit.items():
        if channel.fs != fs:
            reasons[at] = "at another rate"
        elif needs_no_units and not channel.unit:
            reasons[at] = "no unit"
    if reasons:
        warn(f"channels are left out: {_explain(channels, reasons)}")
    if not named and (Kind.INTRACARDIAC in kinds.values() or len(fit) > _MOST_UNLABELLED):
        warn("no channel is labelled as a surface lead; name the leads if only some are")
    return {at: channel for at, channel in fit.items() if at not in reasons}


def _kinds(channels: Chosen) -> dict[int, Kind]:
    """D1 to D3 are French limb leads, and CB1 and CB2 could be Holter leads, but EEG caps have electrodes so named."""
    kinds = {at: kind_of(channel.label) for at, channel in channels.items()}
    doubtful = {at: found for at, c in channels.items() if (found := _CAP_OR_LEAD.fullmatch(c.label.strip()))}
    others = {standard_name(channels[at].label): kind for at, kind in kinds.items() if at not in doubtful}
    has_electrodes = Kind.SLEEP in others.values() or any(map(_CAP_ELECTRODE.fullmatch, others))
    is_cap = any(int(found[1] or 0) > 3 for found in doubtful.values()) or (
        has_electrodes and Kind.LEAD in others.values() and others.keys().isdisjoint(LIMB[3:])
    )
    return kinds | dict.fromkeys(doubtful, Kind.SLEEP) if is_cap else kinds


def _says_nothing(unit: str) -> bool:
    """Return whether a unit is a placeholder, or a "µV" whose first letter was lost."""
    return bool(_NO_UNIT.fullmatch(unit)) and millivolts_per(unit) is None


def _unfit(channels: Chosen, kinds: dict[int, Kind], all_cardiac: bool) -> dict[int, str]:
    is_polygraph, has_lead = Kind.SLEEP in kinds.values(), Kind.LEAD in kinds.values()
    reasons = {}
    for at, channel in channels.items():
        if fault := _fault(channel):
            reasons[at] = fault
        elif all_cardiac or kinds[at] in (Kind.LEAD, Kind.INTRACARDIAC):
            continue
        elif kinds[at] in (Kind.SLEEP, Kind.OTHER):
            reasons[at] = kinds[at].value
        elif is_polygraph or (has_lead and not any(map(str.isalnum, channel.label))):
            reasons[at] = Kind.UNKNOWN.value
    return reasons


def _fault(channel: Channel) -> str:
    if channel.unit and millivolts_per(channel.unit) is None:
        return f"in {channel.unit}, not a voltage"
    return channel.fault


def _with_chest_leads(channels: Chosen) -> Chosen:
    """Beside limb leads, a full set of C1 to C6 is the IEC's naming of V1 to V6, and no EEG."""
    chest = {f"C{n}": f"V{n}" for n in range(1, 7)}
    names = {standard_name(channel.label) for channel in channels.values()}
    if not names >= set(chest) or names.isdisjoint(LIMB) or names & {"V1", "Cz", "C10"}:
        return channels
    return {at: replace(c, label=chest.get(c.label.strip(), c.label)) for at, c in channels.items()}


def _named(channels: Chosen, leads: Sequence[str]) -> Chosen:
    """`leads` picks channels by label, as 'EXG1' or 'EXG1=II', or else names every channel in order."""
    labels = distinct_names(channel.label for channel in channels.values())
    positions = {label.casefold(): at for at, label in enumerate(labels)}
    picks = [(positions.get(standard_name(old).casefold()), new) for old, _, new in (x.partition("=") for x in leads)]
    if all(at is not None for at, _ in picks):
        names = {at: new.strip() or labels[at] for at, new in picks if at is not None}
        if len(names) < len(picks):
            raise InputError(f"the leads {', '.join(leads)} name a channel twice")
    elif len(leads) == len(labels) and not any("=" in name for name in leads):
        names = {at: name for at, name in enumerate(leads) if name.strip() not in _SKIP}
        for at, name in names.items():
            if labels[at] in STANDARD and standard_name(name) != labels[at]:
                raise InputError(f"the file says that channel {at + 1} is {labels[at]}, but it was named {name}")
    else:
        raise InputError(
            f"the leads {_listed(leads)} neither pick from its channels ({_listed(labels)}) nor name all {len(labels)}"
        )
    if faults := {at: fault for at in names if (fault := _fault(channels[at]))}:
        raise InputError(f"cannot read {_explain(channels, faults)}")
    if len({channels[at].fs for at in names}) != 1:
        raise InputError("the named leads must be one or more channels of one rate")
    kinds = {at: kind_of(name) for at, name in names.items()}
    if len(set(kinds.values())) > 1:
        # Or `surface` would pass over a channel that the user vouched for.
        names |= {at: f"ECG {names[at]}" for at in names if kinds[at] not in (Kind.LEAD, Kind.UNNAMED)}
    return {at: replace(channels[at], label=name) for at, name in names.items()}


def _explain(channels: Chosen, reasons: dict[int, str]) -> str:
    labels = defaultdict(list)
    for at, reason in sorted(reasons.items()):
        labels[reason].append(channels[at].label.strip() or f"channel {at + 1}")
    return "; ".join(f"{_listed(names)} ({reason})" for reason, names in labels.items())


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")
