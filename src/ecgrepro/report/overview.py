"""The report's first screen: each paper's claim, our value, chance, controls, and the likeliest reason for a gap."""

from dataclasses import dataclass

import pandas as pd

from ecgrepro.evaluation.splits import AS_PUBLISHED, HELD_OUT
from ecgrepro.evaluation.sweeps import summary
from ecgrepro.studies.catalog import NOTICES, page

MEASURED = "measured"


@dataclass
class Card:
    """`lines` are short paragraphs, by their lead-in."""

    anchor: str
    title: str
    verdicts: list[str]
    lines: dict[str, str]


def card(study: str, claims: pd.DataFrame, controls: pd.DataFrame, sweep: pd.DataFrame | None) -> Card:
    """`claims` are the described rows of the study's first cohort."""
    headlines = claims[(claims["headline"] == "yes") & (claims["method"] == "paper")]
    stated = headlines[(headlines["protocol"] == AS_PUBLISHED) & (headlines["verdict"] != MEASURED)]
    notice = NOTICES.get(claims["cohort_kind"].iloc[0])
    lines = {f"{notice}": ""} if notice else {}
    lines |= {row.description: _score(row, headlines) for row in stated.itertuples()}
    if len(measured := headlines[headlines["verdict"] == MEASURED]):
        lines["Stated without a figure"] = (
            "; ".join(f"{row.description}: {row.value:.0%}" for row in measured.itertuples()) + "."
        )
    lines["Other readings"] = _readings(sweep) if sweep is not None else _variants(claims, stated)
    lines["Controls"] = _controls(controls[controls["study"] == study])
    lines["Likeliest reason for the gap"] = page(study).get("gap", "")
    kept = {lead: text for lead, text in lines.items() if text or lead == notice}
    return Card(study, page(study)["title"], list(dict.fromkeys(stated["verdict"])), kept)


def _score(row: pd.Series, headlines: pd.DataFrame) -> str:
    text = f"Published {row.published:.0%}, " if pd.notna(row.published) else ""
    text += f"{'ours' if text else 'Ours'} {row.value:.0%} ({100 * row.low:.0f}–{100 * row.high:.0f})"
    text += f", chance {row.chance:.0%}" if pd.notna(row.chance) else ""
    held_out = headlines[(headlines["claim"] == row.claim) & (headlines["protocol"] == HELD_OUT)]
    return text + "".join(f"; {value:.0%} with subjects held out" for value in held_out["value"]) + "."


def _readings(sweep: pd.DataFrame) -> str:
    """`sweep` holds the rows of the claim that its curve draws."""
    row = summary(sweep, sweep["claim"].unique()).set_index("protocol").loc[AS_PUBLISHED]
    count = f"{row.readings:.0f} readings" + f" ({row.degenerate:.0f} are degenerate, and left out)" * bool(
        row.degenerate
    )
    default = f"the default gives {row.default:.0%} and " if pd.notna(row.default) else ""
    best = _distance(row.most_generous, row.published)
    return f"{sweep['description'].iloc[0]}: of {count}, {default}the most generous {best}."


def _variants(claims: pd.DataFrame, stated: pd.DataFrame) -> str:
    """For a study without a curve, the variants of its first claim."""
    if not len(stated) or pd.isna(stated["published"].iloc[0]):
        return ""
    first = stated.iloc[0]
    own = claims[(claims["claim"] == first["claim"]) & (claims["protocol"] == AS_PUBLISHED)]
    best = _distance(own["value"].max(), first["published"])
    default = f"the default gives {first['value']:.0%}"
    return f"{first['description']}: of {len(own)} methods, {default} and the most generous {best}."


def _distance(value: float, published: float) -> str:
    if value >= published:
        return f"{value:.0%}, which reaches the published {published:.0%}"
    return f"{value:.0%}, still {100 * (published - value):.0f} points short of the published {published:.0%}"


def _controls(controls: pd.DataFrame) -> str:
    sentences = []
    for reading, own in controls.groupby("reading", sort=False):
        rows = own.set_index("control")
        if own["cohort_kind"].iloc[0] == "simulated":
            found, null = _outcome(rows.loc["positive"]), _outcome(rows.loc["negative"])
            if reading == "paper":
                sentences.append(f"A simulated effect scores {found}, and shuffled labels {null}.")
            elif rows.loc["positive", "required"]:
                sentences.append(f"The nearest working reading ({str(reading).replace('_', ' ')}): {found} and {null}.")
        else:
            sentences.append(
                f"{str(reading).title()}'s method scores {_outcome(rows.loc['positive'])} on the real data."
            )
    return " ".join(sentences)


def _outcome(control: pd.Series) -> str:
    return f"{control['value']:.0%} ({'passed' if control['passed'] else 'failed'})"
