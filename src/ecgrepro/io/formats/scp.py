"""SCP-ECG, decoded by ecgdatakit."""

import binascii
import struct
from pathlib import Path

from ecgdatakit import UnsupportedFormatError
from ecgdatakit.parsing.parsers.scp_ecg import SCPECGParser

from ecgrepro.errors import InputError
from ecgrepro.io import limits
from ecgrepro.io.samples import check_count
from ecgrepro.io.source import Channel, Source, from_columns
from ecgrepro.io.times import rounded_rate


def describe(path: Path) -> Source:
    limits.check_bytes(path, limits.MAX_SCP_BYTES)
    raw = path.read_bytes()
    checksum, size = struct.unpack_from("<HI", raw)
    check_count(min(len(raw), size), size, "bytes")
    # One wrong bit shifts every later sample of a lead, and the library only warns.
    if binascii.crc_hqx(raw[2:size], 0xFFFF) != checksum:
        raise InputError("damaged: its SCP-ECG checksum does not match")
    try:
        record = SCPECGParser().parse(path)
    except UnsupportedFormatError:
        raise InputError("SCP-ECG with bimodal compression, or with long-term data alone, is not read") from None
    except MemoryError:
        raise InputError("damaged: it promises more samples than it can hold") from None
    fs = rounded_rate(record.raw_metadata["rhythm_sample_interval_us"] / 1e6)
    start = max(record.leads, key=lambda lead: len(lead.samples)).annotations.get("start_sample")
    channels = []
    for lead in record.leads:
        fault = "" if lead.annotations.get("start_sample") == start else "not recorded over the same time"
        label = lead.label.replace("Unspecified", "ECG")
        channels.append(Channel(label, lead.resolution_unit, fs, len(lead.samples), fault))
    return from_columns(channels, [lead.samples * lead.resolution for lead in record.leads])
