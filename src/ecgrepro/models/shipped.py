"""The trained models that come with the package, and whether they are still what the workflow trains."""

from pathlib import Path

import numpy as np

from ecgrepro.models.stored import Stored, score

FOLDER = Path(__file__).with_name("trained")
_MOST_DRIFT = 1e-4
_PROBES = 100


def shipped_path(study: str, method: str) -> Path:
    return FOLDER / f"{study}-{method}.json"


def staleness(shipped: Stored, fresh: Stored) -> str:
    """Why a shipped model is no longer the one that the workflow trains; empty if it is."""
    if changed := [
        key
        for key in shipped["settings"] | fresh["settings"]
        if shipped["settings"].get(key) != fresh["settings"].get(key)
    ]:
        return f"its settings differ in {', '.join(changed)}"
    pairs = [(shipped["classifier"], fresh["classifier"])]
    pairs.append((pairs[0][0].get("from_times"), (pairs[0][1] or {}).get("from_times")))
    for old, new in pairs:
        if (old or {}).get("inputs") != (new or {}).get("inputs"):
            return "it takes other features"
        if old:
            _, centre, spread = map(np.array, new["scaling"])
            probes = centre + spread * np.random.default_rng(0).normal(0, 0.5, (_PROBES, len(centre)))
            if (drift := np.abs(score(old, probes) - score(new, probes)).mean()) > _MOST_DRIFT:
                return f"its scores differ by {drift:.2g} on average"
    return ""
