"""Sizes past which a file is refused, before it is loaded."""

from pathlib import Path

from ecgrepro.errors import InputError

MAX_VALUES = 1_100_000_000  # 24 hours of 12 leads at 1 kHz
MAX_SECONDS = 8 * 24 * 3600
MIN_SECONDS = 1.0
MIN_RATE, MAX_RATE = 50.0, 20_000.0
MAX_SIGNAL_BYTES = 4 * 2**30
MAX_XML_BYTES = MAX_SCP_BYTES = 64 * 2**20
MAX_PACKED_STRIP_BYTES = 2**20  # Philips' compression can unpack to 600 times its size
MAX_TABLE_BYTES = 16 * 2**20
MAX_INTERVAL_BYTES, MAX_INTERVAL_ROWS = 128 * 2**20, 2_000_000  # eight days of beats, with time stamps
MAX_PLOT_SECONDS = 600.0


def check_bytes(path: Path, limit: int) -> None:
    size = path.stat().st_size
    if size == 0:
        raise InputError("the file is empty")
    if size > limit:
        raise InputError(f"{size / 2**20:,.0f} MB is over the limit of {limit / 2**20:,.0f} MB")


def check_duration(samples: int, fs: float) -> None:
    check_rate(fs)
    if samples / fs < MIN_SECONDS:
        raise InputError(f"too short: {samples} samples at {fs:g} Hz, and {MIN_SECONDS:g} s is the least")
    check_seconds(samples / fs)


def check_rate(fs: float) -> None:
    if not MIN_RATE <= fs <= MAX_RATE:
        raise InputError(f"a rate of {fs:g} Hz is outside the limits of {MIN_RATE:g} to {MAX_RATE:g} Hz")


def check_seconds(seconds: float) -> None:
    if seconds > MAX_SECONDS:
        raise InputError(f"{seconds / 3600:,.0f} hours is over the limit of {MAX_SECONDS // 3600} hours")


def check_values(samples: int, channels: int) -> None:
    """For what is loaded at once; a longer file can still be read in stretches."""
    if samples * channels > MAX_VALUES:
        raise InputError(f"{samples * channels:,} values is over the limit of {MAX_VALUES:,}")
