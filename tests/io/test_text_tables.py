"""Columns of text as people, spreadsheets and wearables save them."""

import numpy as np
import pytest
from ecg_files import LEAD_II, MICROVOLTS, PATIENT, watch_text

from ecgrepro import InputError, InputWarning, read_record
from ecgrepro.io.times import rate_from_times

STRAP = LEAD_II[:1300]  # taken as 10 s at 130 Hz
V1 = MICROVOLTS[:, 6]


@pytest.fixture
def read(tmp_path):
    def from_text(text, **options):
        (tmp_path / "a.csv").write_text(text, encoding="utf-8")
        return read_record(tmp_path / "a.csv", **options)

    return from_text


def table(header, row, samples=LEAD_II):
    return header + "".join(f"\n{row(at, value)}" for at, value in enumerate(samples.tolist())) + "\n"


def clock(seconds):
    return f"{int(seconds // 3600 % 24):02}:{int(seconds // 60 % 60):02}:{seconds % 60:06.3f}"


def assert_lead(record, fs, microvolts):
    assert (record.fs, len(record.leads)) == (fs, 1)
    np.testing.assert_allclose(1000 * record.signal[:, 0], microvolts, atol=1e-6)


def swapped(number):
    return number.translate(str.maketrans(",.", ".,"))


FORMS = {
    "exponent in the rate": table("Sample rate,5.000E+02\nII (uV)", lambda _, x: x),
    "rate and unit lines": table(f"Name: {PATIENT}\nSampling rate (kHz): 0.5\nUnits: uV", lambda _, x: x),
    "title that is a number": table("2024\nfs = 500\nII (uV)", lambda _, x: x),
    "metadata as wide as the rows": table("Age,61\ntime (ms),II (uV)", lambda at, x: f"{2 * at},{x}"),
    "double spacing": table("fs = 500\nII (uV)", lambda _, x: f"{x}\n"),
    "exponents": table("t;II (V)", lambda at, x: swapped(f"{at / 500:.3E};{x / 1e6:.3E}")),
    "thousands and decimals": table("time (ms),II (uV)", lambda at, x: f'"{2 * at:,.2f}","{x:,.2f}"'),
    "German thousands": table("Zeit [ms];Ableitung II [µV]", lambda at, x: swapped(f"{2 * at:,.1f};{x:,.1f}")),
    "French thousands": table("Temps (ms);DII (µV)", lambda at, x: f"{2 * at:,};{x:,}".replace(",", "\u202f")),
    "Swiss thousands": table("time_ms;II_uV", lambda at, x: f"{2 * at:,};{x:,}".replace(",", "'")),
    "spaces and decimal commas": table("t II(mV)", lambda at, x: swapped(f"{at / 500:.3f} {x / 1000:.3f}")),
    "Persian digits": table("زمان,II (uV)", lambda at, x: f"{2 * at},{x}").translate(
        {ord("0") + digit: 0x06F0 + digit for digit in range(10)}
    ),
    "unknown word for time": table("Aika (s),II (uV)", lambda at, x: f"{at / 500},{x}"),
    "microseconds": table("timestamp_us,II (uV)", lambda at, x: f"{1_600_000_000_000_000 + 2000 * at},{x}"),
    "nanoseconds, unsaid": table("time,II (uV)", lambda at, x: f"{1_600_000_000 * 10**9 + 2_000_000 * at},{x}"),
    "minutes": table("min\tECG (Lead II) (uV)", lambda at, x: f"{at / 30000:.9f}\t{x}"),
    "over midnight": table("Datetime,II (uV)", lambda at, x: f"2020-01-01T{clock(86399 + at / 500)}+02:00,{x}"),
    "rdsamp": table("'Elapsed time','II'\n'hh:mm:ss.mmm','uV'", lambda at, x: f"'0:{at / 500:06.3f}',{x}"),
    "repeated header and comments": table(
        "t,II (uV)", lambda at, x: {99: "t,II (uV)\n", 999: "# lead on\n"}.get(at, "") + f"{at / 500},{x}"
    ),
    "wrapping counter": table("fs,500\nseq,II (uV)", lambda at, x: f"{at % 256},{x}"),
    "trailing comma": table("fs=500\nII (uV)", lambda _, x: f"{x}.0,"),
    "a heart rate in the title": table("Rate: 72 bpm\nt,II (uV)", lambda at, x: f"{at / 500},{x}"),
    "quoted": table('fs=500\n"II (uV)"', lambda _, x: f'"{x}"'),
    "units twice": table("Time (s),II (u V)\ns,-", lambda at, x: f"{at / 500},{x}"),
    "a row a lead": "fs=500\nII (uV)," + ",".join(map(str, LEAD_II)),
}


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_forms(read, form):
    record = read(FORMS[form])
    assert_lead(record, 500, LEAD_II)
    assert PATIENT not in record.leads[0]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (table("t,II (uV)", lambda at, x: f"{at / 500},{x}") + "\nEnd of export,\n", "text after the samples"),
        (table("t,II (uV),Notes", lambda at, x: f"{at / 500},{x},{'cough' * (at == 900)}"), "column 3 holds text"),
        (table("t,II (uV),beat", lambda at, x: f"{at / 500},{x},{'NV'[at % 2]}"), "column 3 holds text"),
        (table("time,ecg (uV),hr,rr", lambda at, x: f"{2 * at},{x}" + ",72,833" * (at % 400 == 399)), "left out"),
    ],
    ids=["footer", "late note", "beat labels", "occasional cells"],
)
def test_what_is_left_out_is_warned_of(read, text, warning):
    with pytest.warns(InputWarning, match=warning):
        assert_lead(read(text), 500, LEAD_II)


@pytest.mark.parametrize("row", ["NA,NA", "-56,", "N/A,3"])
@pytest.mark.filterwarnings("ignore:.*are missing")
def test_a_first_row_with_gaps_is_no_header(read, row):
    record = read(table(f"II (uV),V1 (uV)\n{row}", lambda at, x: f"{x},{V1[at]}"), fs=500)
    assert (record.leads, len(record.signal)) == (["II", "V1"], len(V1) + 1)


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "mac-roman", "gbk", "cp932", "cp949"])
def test_microvolts_in_a_legacy_code_page(tmp_path, encoding):
    micro = "\N{GREEK SMALL LETTER MU}" if encoding in ("gbk", "cp932", "cp949") else "\N{MICRO SIGN}"
    (tmp_path / "a.csv").write_bytes(table(f"II ({micro}V)", lambda _, x: x).encode(encoding))
    assert_lead(read_record(tmp_path / "a.csv", 500), 500, LEAD_II)


@pytest.mark.parametrize(("title", "width"), [("Jane Doe", 1), ("Vorname: Doe", 1), ("Last name,Doe", 2), ("1,2,3", 3)])
@pytest.mark.filterwarnings("ignore:.*so they are numbered")
def test_a_title_becomes_no_leads_name_and_no_sample(read, title, width):
    record = read(table(title, lambda _, x: ",".join([f"{x}.0"] * width)), fs=500, units="uV")
    assert (record.leads[-1], len(record.signal)) == (f"channel {width}", len(LEAD_II))


@pytest.mark.parametrize("header", ["point,value", "Nr.,value", ",value"])
def test_a_running_index_is_no_lead(read, header):
    assert_lead(read(table(header, lambda at, x: f"{at + 1},{x}"), fs=500, units="uV"), 500, LEAD_II)


def test_an_unnamed_time_column_must_fit_the_given_rate(read):
    text = table("", lambda at, x: f"{at / 500} {x}")
    assert_lead(read(text, fs=500, units="uV"), 500, LEAD_II)
    with pytest.raises(InputError, match="only rises"):
        read(text, fs=250, units="uV")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("RR (ms)", lambda at, _: 800 + 7 * at % 50), "holds RR intervals"),
        (
            table("Phone timestamp;RR-interval [ms]", lambda at, _: f"{clock(at)};{990 + 7 * at % 20}"),
            "holds RR intervals",
        ),
        (table("", lambda at, _: 800 + 7 * at % 50), "is it a list of RR intervals"),
        (table("fs: 250\nt,II (uV)", lambda at, x: f"{at / 500},{x}"), "says 250 Hz, and its time column 500"),
        (table("t,II (uV)", lambda at, x: f"{at % 1000 / 500},{x}"), "not evenly spaced"),
        (table("t,II (uV)", lambda at, x: f"{(at - (at > 900)) / 500},{x}"), "not evenly spaced"),
        (table("t,II (uV)", lambda at, x: f"{max(at / 500, at / 250 - 2)},{x}"), "not evenly spaced"),
        (table("t,channel,value (uV)", lambda at, x: f"{at // 2 / 500},{at % 2},{x}"), "numbers each row's channel"),
        (table("t,sensor,value (uV)", lambda at, x: f"{at // 2 / 500},{'AB'[at % 2]},{x}"), "none is named as an ECG"),
    ],
    ids=range(9),
)
def test_what_is_ambiguous_or_no_signal_is_refused_with_the_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("lines", "fs"),
    [
        ({}, 512),
        ({"rate": "Meetfrequentie,511,844 hertz", "number": lambda x: swapped(f"{x:.3f}")}, 511.844),
        ({"rate": 'Messrate,"512,5 Hertz"', "number": lambda x: swapped(f'"{x:,.3f}"')}, 512.5),
        ({"rate": "Fréquence;512\u00a0Hz", "number": lambda x: swapped(f"{x:,.3f};").replace(".", "\u202f")}, 512),
        ({"rate": "Частота,512 герц", "lead": "Отведение,Отведение I", "unit": "Единица,мкВ"}, 512),
        ({"rate": "サンプルレート,512.43ヘルツ", "lead": "リード,第\u2160誘導", "unit": "単位,μV"}, 512.43),
    ],
)
def test_a_watch_export_in_any_language(read, lines, fs):
    record = read(watch_text(**lines))
    assert record.leads == ["I"]
    assert_lead(record, fs, LEAD_II + 0.125)


@pytest.mark.parametrize("delimiter", [";", "\t"])
def test_a_watch_export_whose_decimals_a_spreadsheet_split_off(read, delimiter):
    text = watch_text("Meetfrequentie,511,844 hertz", number=lambda x: swapped(f"{x:.3f}"))
    with pytest.raises(InputError, match="use the original file"):
        read(text.replace(",", delimiter))


JITTER = np.random.default_rng(0).normal(0, 0.01, len(STRAP))
STAMPS = {
    "a packet's first": lambda at: f"{at // 73 * 73 / 130:.3f}",
    "a packet's last, jittery": lambda at: f"{(at // 73 * 73 + 72) / 130 + JITTER[at // 73]:.3f}",
    "once a packet": lambda at: "" if at % 73 else f"{at / 130:.3f}",
    "bursts": lambda at: f"{at // 73 * 73 / 130 + at % 73 * 1e-5 + JITTER[at // 73]:.5f}",
    "jittery": lambda at: f"{at / 130 + JITTER[at]:.4f}",
    "rounded": lambda at: f"{at / 130:.2f}",
    "whole seconds": lambda at: f"{int(at / 130 + 0.4)}",
}


@pytest.mark.parametrize("stamps", STAMPS)
def test_device_stamps(read, stamps):
    assert_lead(read(table("time (s),ecg (uV)", lambda at, x: f"{STAMPS[stamps](at)},{x}", STRAP)), 130, STRAP)


@pytest.mark.parametrize("stamp", [lambda at: at / 130, lambda at: at // 73 * 73 / 130 + JITTER[at // 73] / 10])
def test_a_lost_packet_becomes_a_gap(read, stamp):
    text = table("time (s),ecg (uV)", lambda at, x: "" if at // 73 == 7 else f"{stamp(at):.3f},{x}", STRAP)
    with pytest.warns(InputWarning, match="73 sample"):
        assert_lead(read(text), 130, np.where(np.arange(len(STRAP)) // 73 == 7, np.nan, STRAP))


@pytest.mark.parametrize("seed", range(20))
def test_jitter_is_never_taken_for_loss(seed):
    rng = np.random.default_rng(seed)
    size = rng.choice([1, 8, 73])
    packets = np.arange(130 * 60) // size
    fs, places = rate_from_times(packets * size / 130 + rng.exponential(0.01, len(packets))[packets], "s", None)
    assert fs == pytest.approx(130, rel=1e-3) and places is None


def test_polar_sensor_logger(read):
    def row(at, value):
        return f"2020-01-01T{clock(at // 73 * 0.56)};{599_616_000 * 10**9 + at * 7_692_308};{at * 7.692308};{value}"

    record = read(table("Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]", row, STRAP))
    assert_lead(record, pytest.approx(130), STRAP)


def sensor_rows(stamp_rate, heart_rate=True):
    def row(at, value):
        other = f"\n{clock(at / 130)},Heart Rate,72" * (heart_rate and at % 130 == 129)
        return f"{clock(at / stamp_rate)},ECG,{value}{other}"

    return row


def test_rows_of_other_sensors_are_passed_over(read):
    assert_lead(read(table("timestamp,source,value (uV)", sensor_rows(130), STRAP)), 130, STRAP)


def test_made_up_stamps_of_a_polar_log(read):
    with pytest.warns(InputWarning, match="Polar H10"):
        assert_lead(read(table("timestamp,source,value", sensor_rows(100), STRAP)), 130, STRAP)
    unconfirmed = table("timestamp,source,value", sensor_rows(100, heart_rate=False), STRAP)
    with pytest.raises(InputError, match="give the rate"):
        read(unconfirmed)
    assert_lead(read(unconfirmed, fs=130, units="uV"), 130, STRAP)


def test_a_long_table_of_several_leads(read):
    record = read(table("t,lead,value,unit", lambda at, x: f"{at / 500},II,{x},uV\n{at / 500},V1,{V1[at]},uV"))
    assert (record.fs, record.leads) == (500, ["II", "V1"])
    np.testing.assert_allclose(1000 * record.signal, MICROVOLTS[:, [1, 6]])
