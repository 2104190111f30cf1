"""Which channels are ECG, and how a user names them."""

import numpy as np
import pytest
from ecg_files import FS, MICROVOLTS, edf_bytes

from ecgrepro import InputError, InputWarning, Record, read_record
from ecgrepro.cli import main
from ecgrepro.io.cohort import read_cohort
from ecgrepro.io.leads import LIMB, STANDARD
from ecgrepro.io.read import read_entry


def write(folder, labels, suffix=".edf"):
    path, samples = folder / f"a{suffix}", MICROVOLTS[:, : len(labels)]
    if suffix == ".edf":
        path.write_bytes(edf_bytes([(x, "uV", samples[:, at].reshape(-1, FS)) for at, x in enumerate(labels)]))
    elif suffix == ".hea":
        lines = [f"a {len(labels)} {FS}", *(f"a.dat 16 1000 16 0 0 0 0 {label}" for label in labels)]
        path.write_text("\n".join(lines))
        samples.tofile(folder / "a.dat")
    else:
        header = f"Sample rate: {FS} Hz\n" + ",".join(f"{label} (uV)" for label in labels)
        np.savetxt(path, samples, "%d", ",", header=header, comments="")
    return path


@pytest.mark.parametrize("suffix", [".edf", ".hea", ".csv"])
@pytest.mark.parametrize(
    ("labels", "surface"),
    [
        ("Fp1,C3,O1,ECG", "ECG"),
        ("F4-M1,Cz-A1,E1-M2,Chin1-Chin2,EKG,X1", "EKG"),
        ("EEG FP1-REF,EEG EKG1-REF,Ch7", "EEG EKG1-REF"),
        ("II,RESP", "II"),
        ("Thorax,ECG1,Abdomen,ECG2,Pleth", "ECG1,ECG2"),
        ("ECG,Kinn,ECG_Rate", "ECG"),
        ("MLII,V5", "MLII,V5"),
        ("CM5,Ch2", "CM5,Ch2"),
        ("II,CS 1-2,HIS d", "II"),
        ("Ch1,Ch2,Status", "Ch1,Ch2"),
        ("X,Y,Z", "X,Y,Z"),
        ("ecg,x,y,z", "ecg"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*left out")
def test_every_format_has_the_same_surface_leads(tmp_path, suffix, labels, surface):
    assert read_record(write(tmp_path, labels.split(","), suffix)).surface().leads == surface.split(",")


@pytest.mark.parametrize("labels", [["Fp1"], ["EEG Fpz-Cz", "X1"], ["C3-A2", "EOG left"], ["RESP"]])
def test_a_file_without_ecg_is_refused_until_a_lead_is_named(tmp_path, labels):
    with pytest.raises(InputError, match=r"no ECG channel.*name the leads"):
        read_record(write(tmp_path, labels))
    assert read_record(tmp_path / "a.edf", leads=labels[:1]).surface().leads == labels[:1]


def test_catheters_alone_are_warned_of(tmp_path):
    with pytest.warns(InputWarning, match="no channel is labelled as a surface lead"):
        read_record(write(tmp_path, ["CS 1-2", "ABL d"]))


def test_c1_to_c6_beside_limb_leads_are_chest_leads(tmp_path):
    assert read_record(write(tmp_path, [*LIMB, "C1", "C2", "C3", "C4", "C5", "C6"])).leads == list(STANDARD)


def test_a_record_made_by_hand_has_the_same_rule():
    assert Record(MICROVOLTS[:, :2], FS, ["RESP", "II"]).surface().leads == ["II"]


@pytest.mark.parametrize(
    ("leads", "names", "columns"),
    [
        (["exg2"], ["EXG2"], [1]),
        ("EXG2=V1,EXG1=II", ["V1", "II"], [1, 0]),
        ("v1 - v2", ["V1", "V2"], [0, 2]),
        (["ECG", "EXG1"], ["ECG", "ECG EXG1"], [2, 0]),
    ],
)
def test_leads_are_picked_or_named(tmp_path, leads, names, columns):
    record = read_record(write(tmp_path, ["EXG1", "EXG2", "ECG"]), leads=leads).surface()
    assert record.leads == names
    np.testing.assert_allclose(1000 * record.signal, MICROVOLTS[:, columns])


@pytest.mark.parametrize(
    ("leads", "cause"), [("V1", "neither pick"), ("V1,V2", "channel 1 is I, but it was named V1"), ("I,I", "twice")]
)
def test_names_may_not_contradict_the_file(tmp_path, leads, cause):
    with pytest.raises(InputError, match=cause):
        read_record(write(tmp_path, ["I", "aux"]), leads=leads)


def test_leads_in_a_cohort_table_and_on_the_command_line(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.save("a.npy", MICROVOLTS[:, :2])
    (tmp_path / "t.csv").write_text('file,subject,label,rate,units,Leads\na.npy,1,x,500,uV,"I, II"\na.npy,2,x,,,12')
    (named, counted), _ = read_cohort(tmp_path / "t.csv")
    assert (read_entry(named).leads, counted.leads) == (list(LIMB), None)
    stated = ["a.npy", "--rate", "500", "--units", "uV"]
    assert main(["vcg", *stated, "--lead-names", "I,II", "--leads", "I", "aVF", "-o", "curve.npy"]) == 0
    np.testing.assert_array_equal(np.load("curve.npy").shape, (len(MICROVOLTS), 3))
    assert main(["inspect", "--leads", "V1,-", *stated]) == 0
    assert "\nV1 " in capsys.readouterr().out
