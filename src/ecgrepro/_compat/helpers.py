"""Released conveniences that nothing in the package calls any more."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ecgrepro.commands.predict import answer_by_model, settings_of, window_ends
from ecgrepro.commands.window import open_window
from ecgrepro.errors import collected_warnings
from ecgrepro.features.settings import MapSettings
from ecgrepro.features.time_frequency import summarise_map
from ecgrepro.features.triggers import series_features, trigger_series
from ecgrepro.io.beat_times import Beats
from ecgrepro.io.cohort import Entry
from ecgrepro.io.limits import check_duration, check_values
from ecgrepro.io.long_records import open_signal_or_beats
from ecgrepro.io.record import Record
from ecgrepro.models.stored import Stored
from ecgrepro.pipeline.config import Config, default_config, feature_settings
from ecgrepro.report.content import Report, Section
from ecgrepro.report.pages import FRONT, Page, shared_text
from ecgrepro.report.render import render_page
from ecgrepro.settings import takes_mappings
from ecgrepro.signal.measurement import RATE, measure_beats, measure_ecg
from ecgrepro.studies.fat_focus.p_wave import POLARITY_LEADS, find_p_wave, polarities_of
from ecgrepro.studies.fat_focus.settings import FilterSettings
from ecgrepro.studies.paf_prediction.segment import segment_record
from ecgrepro.studies.paf_prediction.settings import SegmentSettings
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.time_vcg.features import vector_of
from ecgrepro.studies.time_vcg.figures import SHOWN_SECONDS, with_time
from ecgrepro.studies.time_vcg.settings import FeatureSettings
from ecgrepro.studies.wpw_side import delta_wave
from ecgrepro.studies.wpw_side.beats import qrs_balances


def sliding_windows(entry: Entry, every: float, least: float, length: float) -> Iterator[tuple[float, Record | Beats]]:
    """At each multiple of `every` from `least` seconds on, the `length` seconds before it, or as many as there are."""
    source = open_signal_or_beats(entry)
    for time in window_ends(0, source.seconds, every, least):
        start = max(0, time - length)
        if isinstance(source, Beats):
            yield time, source.between(start, time)
        else:
            yield time, source.load(round(start * source.fs), round(time * source.fs))


def read_window(arguments: Namespace) -> tuple[Record, int, int]:
    """As `open_window`, with the whole record in memory."""
    file, start, stop = open_window(arguments)
    return file.read(), start, stop


@takes_mappings
def map_features(
    frequencies: np.ndarray, magnitudes: np.ndarray, settings: MapSettings, sample_entropy: Callable[..., float]
) -> dict[str, float]:
    """`magnitudes` is frequencies x time. Rows with no defined entropy are left out of its mean."""
    choices = settings.renyi_order, settings.entropy_m, settings.entropy_r
    return summarise_map(frequencies, magnitudes, sample_entropy, *choices).features(settings)


def trigger_features(record: Record, beats: np.ndarray) -> dict[str, float]:
    return series_features(**trigger_series(record, beats))


def check_extent(samples: int, channels: int, fs: float) -> None:
    check_duration(samples, fs)
    check_values(samples, channels)


def default_features(study: str) -> Config:
    return feature_settings(default_config(), study)


def to_html(report: Report, sections: list[Section], provenance: dict[str, Any]) -> str:
    """Return these sections as one page that holds its own figures."""
    page = Page(FRONT, "", shared_text()["title"], sections, report.tally())
    return render_page("html", page, [], report.folder, provenance=provenance)


def to_markdown(report: Report, sections: list[Section]) -> str:
    """Return these sections as one page. It has no versions or commit, so it changes only when a result does."""
    return render_page("md", Page(FRONT, "", shared_text()["title"], sections, report.tally()), [], report.folder)


def closest_pairs(distances: np.ndarray) -> list[tuple[int, int]]:
    """Pair records off, the most alike first."""
    firsts, seconds = np.triu_indices(len(distances), 1)
    pairs: list[tuple[int, int]] = []
    taken: set[int] = set()
    for k in np.argsort(distances[firsts, seconds], kind="stable"):
        pair = int(firsts[k]), int(seconds[k])
        if taken.isdisjoint(pair):
            pairs.append(pair)
            taken.update(pair)
    return pairs


@takes_mappings
def preprocess(record: Record, settings: FilterSettings) -> tuple[Record, Record]:
    """The raw and the cleaned surface leads."""
    filtered = STUDIES["fat_focus"].module("filter").filter_record(record, Entry("", ""), settings)
    return filtered.raw, filtered.signal


def p_polarities(record: Record) -> dict[str, float]:
    return polarities_of(median_p_wave(record))


def median_p_wave(record: Record) -> np.ndarray | None:
    """Samples x (I, II, V1); None if no beat is found."""
    wave = find_p_wave(record, POLARITY_LEADS)
    return None if wave is None else wave.signal


@takes_mappings
def rr_windows(
    record: Record, entry: Entry, settings: SegmentSettings
) -> tuple[dict[int, tuple[np.ndarray, np.ndarray]], dict[str, float]]:
    """Times and intervals by minutes before the end; and how our beats agree with supplied ones."""
    with collected_warnings():
        made = segment_record(
            STUDIES["paf_prediction"].module("filter").filter_record(record, entry, settings),
            entry,
            settings.changed(methods=["paper"]),
        )
    return {int(name.removesuffix("min")): (times, rr) for name, (times, rr) in made.windows.items()}, made.quality


@takes_mappings
def timed_curve(record: Record, settings: FeatureSettings, seconds: float | None = SHOWN_SECONDS) -> np.ndarray:
    return with_time(curve(record, settings), record.fs, seconds)


@takes_mappings
def curve(record: Record, settings: FeatureSettings) -> np.ndarray:
    """The filtered heart vector, as drawn and exported."""
    return vector_of(
        STUDIES["time_vcg"].module("filter").filter_record(record, Entry("", ""), settings).signal, settings
    )


def predict_record(model: Stored, record: Record | Beats, entry: Entry) -> tuple[str, float]:
    """Return a stored model's label and score for one record. The study's premises are not checked."""
    answer = answer_by_model(model, settings_of(model), record, entry)
    return answer["label"], answer["score"]


def delta_measures(record: Record, beats: np.ndarray) -> dict[str, float]:
    """Return what EASY-WPW reads in the beats whose start, QRS onset and QRS offset are the rows of `beats`."""
    usual = measure_ecg(record)
    times = usual.strip.waves["r_peak"].to_numpy() / RATE * record.fs
    is_given = ((beats[:, 1, None] <= times) & (times <= beats[:, 2, None])).any(axis=0)
    read = measure_beats(usual.strip, usual.strip.waves[is_given]) if is_given.any() else usual
    return delta_wave.delta_measures(usual, read) | qrs_balances(record, beats)
