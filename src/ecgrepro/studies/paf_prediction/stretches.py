"""The half-hours of a Holter that the paper's database would label pre-onset, distant and normal."""

import numpy as np

from ecgrepro.io.rhythm_notes import merge_spans
from ecgrepro.signal.episodes import UNSEEN, UNSURE, Episodes
from ecgrepro.studies.paf_prediction.filter import ANALYSED_SECONDS
from ecgrepro.studies.paf_prediction.holter import Holter
from ecgrepro.studies.paf_prediction.settings import HolterSettings
from ecgrepro.studies.stretches import LabelledStretch, surest

NEEDS = "half an hour without AF, either just before an episode or 45 minutes from any"
_MOST = 2  # of each label in a recording, so that no patient outweighs the others
_MARGIN = 30.0  # seconds; the first beats of AF would give a stretch's label away
_LITTLE_AF = 300.0  # seconds; premature beats can pass for less


def labelled_stretches(found: Episodes) -> list[LabelledStretch]:
    """Return the stretches. Those of a recording without any episode are normal."""
    settings = HolterSettings(distant_windows=int(found.beats.seconds // ANALYSED_SECONDS) + 1)
    bursts = merge_spans(found.spans, settings.merged_gap_seconds)
    holter = Holter("", found.beats, bursts, bursts[:, 1] - bursts[:, 0] >= settings.least_episode_seconds)
    has_af = holter.is_episode.any()
    slight = ""
    if found.af_seconds and not has_af:
        slight = f"{found.af_seconds:.0f} s of AF were found, but in no episode of {settings.least_episode_seconds:g} s"
    elif has_af and found.af_seconds < _LITTLE_AF and not found.is_annotated:
        slight = f"only {found.af_seconds:.0f} s of AF were found, which may be premature beats"
    far = [(end, slight) for end in holter.distant_ends(ANALYSED_SECONDS, settings)]
    near = []
    for onset in holter.onsets(ANALYSED_SECONDS):
        mark = found.marks[np.searchsorted(found.spans[:, 0], onset), 0]
        end = onset - _MARGIN * (mark == UNSURE)
        unsure = f"the start of the AF is unsure, so this ends {_MARGIN:g} s before it" * (mark == UNSURE)
        if mark != UNSEEN and holter.is_clear(end - ANALYSED_SECONDS, end):
            near.append((end, "; ".join(filter(None, [unsure, slight]))))
    stretches = []
    for label, ends in (("distant" if has_af else "normal", far), ("pre-onset", near)):
        every = (LabelledStretch(label, end - ANALYSED_SECONDS, end, review) for end, review in ends)
        stretches += surest([each for each in every if found.is_recorded(each.start, each.end)], _MOST)
    return stretches
