import hashlib
import json
import re
import shutil
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from ecgrepro import InputError
from ecgrepro._runtime.paths import HOME
from ecgrepro.io import download
from ecgrepro.io.datasets import REFERENCE_SETS, attempt_number, expected_bytes, fetch_records
from ecgrepro.io.download import Source, parse_checksums
from ecgrepro.io.output import read_json, write_json
from ecgrepro.pipeline.plan import MAIN, Plan, entries_of

BODY = bytes(range(256)) * 400
DIGEST = hashlib.sha256(BODY).hexdigest()
OPTIONS = {"timeout": 0.5, "retries": 2, "backoff": 0.01, "parallel": 2}


class Handler(BaseHTTPRequestHandler):
    """Plays the server's list of faults, one a request, and then behaves."""

    protocol_version = "HTTP/1.1"

    def do_GET(self):
        self.server.connections.add(self.client_address)
        fault = self.server.faults.pop(0) if self.server.faults else None
        self.server.requests.append((self.path, self.headers["Range"], time.monotonic()))
        body = self.server.files.get(self.path)
        if isinstance(fault, int) or body is None:
            self.send_response(fault or 404)
            self.send_header("Content-Length", "0")
            self.send_header("Retry-After", "1" if fault == 429 else "0")
            self.end_headers()
            return
        start = int(self.headers["Range"][6:-1]) if self.headers["Range"] and fault != "no ranges" else 0
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", str(len(body) - start))
        self.end_headers()
        rest = body[start:]
        self.wfile.write({"truncate": rest[:40_000], "stall": rest[:40_000], "corrupt": rest[::-1]}.get(fault, rest))
        self.close_connection = fault in ("truncate", "stall")
        if fault == "stall":
            time.sleep(1.5)

    def log_message(self, *_):
        pass


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.faults, running.requests, running.files = [], [], {"/a.dat": BODY}
        running.connections = set()
        running.url = f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, args=(0.02,), daemon=True).start()
        yield running
        running.shutdown()


def fetch(server, folder, *faults):
    server.faults += faults
    Source(server.url, **OPTIONS).fetch("a.dat", folder / "a.dat", DIGEST)
    return (folder / "a.dat").read_bytes()


@pytest.mark.parametrize("fault", ["truncate", "corrupt", "stall", 429, 503])
def test_a_passing_fault_is_retried(server, tmp_path, fault):
    assert fetch(server, tmp_path, fault) == BODY
    assert [path.name for path in tmp_path.iterdir()] == ["a.dat"]
    (_, _, first), (_, asked, second) = server.requests
    assert (asked is not None) == (fault in ("truncate", "stall"))
    assert fault != 429 or second - first >= 1


@pytest.mark.parametrize(
    ("fault", "cause", "tries"), [("corrupt", "digest", 3), (503, "HTTP 503", 3), (404, "HTTP 404", 1)]
)
def test_a_lasting_fault_names_the_file_and_leaves_none(server, tmp_path, fault, cause, tries):
    with pytest.raises(InputError, match=rf"a\.dat.*{cause}"):
        fetch(server, tmp_path, *[fault] * 5)
    assert len(server.requests) == tries
    assert not (tmp_path / "a.dat").exists()


@pytest.mark.parametrize("fault", [None, "no ranges", 416])
def test_an_interrupted_download_is_resumed(server, tmp_path, fault):
    (tmp_path / "a.dat.part").write_bytes(BODY[:1000])
    assert fetch(server, tmp_path, fault) == BODY
    assert server.requests[0][1] == "bytes=1000-"


def test_a_good_file_is_kept_and_a_damaged_one_replaced(server, tmp_path):
    (tmp_path / "a.dat").write_bytes(b"damaged")
    assert fetch(server, tmp_path) == fetch(server, tmp_path) == BODY
    assert len(server.requests) == 1


@pytest.mark.parametrize("path", ["../x", "a/../../x", "/x", "..\\x", "C:x"])
def test_a_checksum_path_cannot_leave_the_folder(path):
    with pytest.raises(InputError, match="outside the data folder"):
        parse_checksums([f"{DIGEST} {path}"], "SHA256SUMS.txt")


@pytest.mark.parametrize("kind", ["url", "folder", "file url"])
def test_only_the_needed_files_are_fetched(server, tmp_path, kind):
    names = ["a.hea", "a.dat", "a.xws", "b.hea", "b.dat"]
    files = dict.fromkeys(names, BODY) | {"SHA256SUMS.txt": "".join(f"{DIGEST} {name}\n" for name in names).encode()}
    (tmp_path / "my mirror/db/1.0").mkdir(parents=True)
    for name, content in files.items():
        server.files[f"/db/1.0/{name}"] = content
        (tmp_path / "my mirror/db/1.0" / name).write_bytes(content)
    mirror = {"url": server.url, "folder": str(tmp_path / "my mirror"), "file url": (tmp_path / "my mirror").as_uri()}
    digests = fetch_records("cohort", ["db/1.0/a.hea"], tmp_path / "data", mirror[kind], OPTIONS)
    assert digests == {"db/1.0/a.hea": DIGEST, "db/1.0/a.dat": DIGEST}
    assert {path.name for path in (tmp_path / "data/db/1.0").iterdir()} == {"a.hea", "a.dat", "SHA256SUMS.txt"}


@pytest.mark.parametrize("has_digest", [True, False])
def test_a_link_that_keeps_breaking_is_followed_while_it_makes_progress(server, tmp_path, has_digest):
    server.files["/a.dat"], server.faults = BODY * 4, ["truncate"] * 20
    digest = hashlib.sha256(BODY * 4).hexdigest() if has_digest else None
    Source(server.url, **OPTIONS).fetch("a.dat", tmp_path / "a.dat", digest)
    assert (tmp_path / "a.dat").read_bytes() == BODY * 4
    assert len(server.requests) > 3 * OPTIONS["retries"]


def serve_records(server, count, body=BODY):
    names = [f"{number}.{suffix}" for number in range(count) for suffix in ("hea", "dat")]
    listing = "".join(f"{hashlib.sha256(body).hexdigest()} {name}\n" for name in names).encode()
    server.files |= {f"/db/1.0/{name}": body for name in names} | {"/db/1.0/SHA256SUMS.txt": listing}


def test_a_list_is_fetched_once_and_connections_are_reused(server, tmp_path):
    def lists_after(*numbers):
        fetch_records("cohort", [f"db/1.0/{number}.hea" for number in numbers], tmp_path, server.url, OPTIONS)
        return sum(path.endswith(".txt") for path, *_ in server.requests)

    serve_records(server, 20)
    assert lists_after(*range(18)) == 1
    assert len(server.connections) <= OPTIONS["parallel"]
    assert lists_after(18) == 1
    serve_records(server, 21, b"a corrected release")
    assert lists_after(19) == 2
    (tmp_path / "db/1.0/SHA256SUMS.txt").write_text("damaged")
    assert lists_after(20) == 3


def test_a_second_download_takes_only_the_connections_that_the_first_has_finished_with(server, tmp_path):
    class Files(dict):
        """Holds the first download's last file back until the second one has all of its own."""

        def get(self, path):
            at_once.append(path)
            loads.append(len(at_once))
            time.sleep(0.03)
            if path == "/db/1.0/2.dat":
                second_is_done.wait(20)
            at_once.remove(path)
            return super().get(path.replace("other", "db"))

    def fetch_from(database):
        headers = [f"{database}/1.0/{number}.hea" for number in range(3)]
        return fetch_records("cohort", headers, tmp_path, server.url, OPTIONS | {"timeout": 30})

    at_once, loads, second_is_done, server.files = [], [], threading.Event(), Files()
    serve_records(server, 3)
    (tmp_path / "other/1.0").mkdir(parents=True)
    (tmp_path / "other/1.0/SHA256SUMS.txt").write_bytes(server.files["/db/1.0/SHA256SUMS.txt"])
    with ThreadPoolExecutor() as pool:
        first = pool.submit(fetch_from, "db")
        while len(server.requests) < 3:
            time.sleep(0.01)
        assert len(fetch_from("other")) == 6
        assert not first.done()
        second_is_done.set()
    assert len(first.result()) == 6
    assert max(loads) == OPTIONS["parallel"]


def test_two_downloads_of_the_same_records_fetch_each_file_once(server, tmp_path):
    serve_records(server, 12)
    arguments = "cohort", [f"db/1.0/{number}.hea" for number in range(12)], tmp_path, server.url, OPTIONS
    with ThreadPoolExecutor() as pool:
        first, second = (pool.submit(fetch_records, *arguments) for _ in range(2))
    assert first.result() == second.result()
    assert sorted(path for path, *_ in server.requests) == sorted(set(server.files) - {"/a.dat"})


@pytest.mark.parametrize("name", ["aftdb", "afpdb", "afpdb_test", "ludb", "mitdb"])
def test_upstreams_digests_come_with_the_package(name, tmp_path, monkeypatch):
    asked = {}
    monkeypatch.setattr(Source, "fetch", lambda _, path, target, digest: asked.update({path: digest}))
    headers = [entry.file for entry in entries_of(HOME / f"config/cohorts/{name}.tsv")]
    assert len(fetch_records(name, headers, tmp_path, str(tmp_path), OPTIONS)) > 100
    assert all(asked.values())


def test_another_download_is_tried_only_if_it_could_bring_more(mirror, tmp_path):
    shutil.copytree(mirror / "nstdb", tmp_path / "part/nstdb", ignore=shutil.ignore_patterns("ma.*"))
    headers, verified = REFERENCE_SETS["nstdb"][0], tmp_path / "verified/nstdb.json"
    with pytest.warns(UserWarning, match="lacks 1 of the 3"):
        write_json(fetch_records("nstdb", headers, tmp_path, str(tmp_path / "part"), OPTIONS), verified)
    assert [attempt_number(verified, headers, str(source)) for source in (tmp_path / "part", mirror)] == [0, 1]


def test_a_partial_download_is_completed_and_then_left_alone(command, mirror, tmp_path):
    shutil.copytree(mirror / "nstdb", tmp_path / "part/nstdb", ignore=shutil.ignore_patterns("ma.*"))

    def download(source):
        done = command(tmp_path, "run", "data/verified/nstdb.json", "--config", f"mirror={source}")
        return len(read_json(tmp_path / "data/verified/nstdb.json")), "Nothing to be done" in done.stderr

    assert [download(source) for source in ("part", mirror, mirror)] == [(4, False), (6, False), (6, True)]


def test_without_a_network_a_run_stops_with_one_message(command, tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}"
        (tmp_path / "offline.yaml").write_text(f"download: {{physionet: '{url}', answers: '{url}'}}")
        arguments = ("paf_prediction", "--cores", "8", "--configfile", "offline.yaml")
        done = command(tmp_path, "run", *arguments, succeeds=False)
    assert done.stderr.count("ECGREPRO_MIRROR") == done.stderr.count("make demo") == done.stderr.count("error:") == 1
    assert len(list((tmp_path / "logs").rglob("*.log"))) == 1


def test_one_estimate_covers_the_downloads_to_come(monkeypatch, capsys):
    clock = iter([1000, 1010, 1040, 1070])
    monkeypatch.setattr(download.time, "monotonic", lambda: next(clock))
    time_left = download.TimeLeft(expected=67_000, connections=4)
    time_left.spare(6000)
    for size in (500, 500, 3000, 3000):
        time_left.receive(size, seconds=size / 25)  # 100 bytes a second in all
    monkeypatch.undo()
    assert re.findall(r"about (\d+) minutes", capsys.readouterr().err) == ["10", "9"]


@pytest.mark.parametrize("name", [*REFERENCE_SETS, *(path.stem for path in HOME.glob("config/cohorts/*.tsv"))])
def test_the_expected_size_is_near_the_real_one(name, mirror, tmp_path, monkeypatch):
    sizes = []
    monkeypatch.setattr(Source, "fetch", lambda at, path, *_: sizes.append((at.folder / path).stat().st_size))
    for listing in mirror.glob("*/*/SHA256SUMS.txt"):
        (tmp_path / listing.relative_to(mirror)).parent.mkdir(parents=True)
        shutil.copy(listing, tmp_path / listing.relative_to(mirror))
    rows = entries_of(HOME / f"config/cohorts/{name}.tsv")
    headers = list(dict.fromkeys(entry.file for entry in rows)) or REFERENCE_SETS[name][0]
    fetch_records(name, headers, tmp_path, str(mirror), OPTIONS)
    assert expected_bytes(name, headers) == pytest.approx(sum(sizes) + download.BYTES_A_REQUEST * len(sizes), rel=0.15)


def test_a_study_starts_while_other_records_are_still_on_their_way(server, mirror, command, tmp_path):
    if not hasattr(pytest.importorskip("snakemake.rules").Rule, "expand_priority"):
        pytest.skip("this Snakemake cannot put the downloads in order")

    class Files(dict):
        """Holds nstdb back until the cohort that came before it has been checked."""

        def get(self, path):
            deadline = time.monotonic() + 200
            while "nstdb" in path and not list(tmp_path.glob("work/*/*/cohort.json")):
                if time.monotonic() > deadline:
                    return None
                time.sleep(0.05)
            return (mirror / path[1:]).read_bytes()

    server.files = Files()
    overrides = {"mirror": server.url, "download": {"timeout": 240}}
    (tmp_path / "slow.yaml").write_text(json.dumps(overrides))
    targets = "data/verified/nstdb.json", Plan(overrides).analysis(MAIN, "wpw_side", "bundle_branch").checked
    done = command(tmp_path, "run", *targets, "--cores", "1", "--configfile", "slow.yaml", "--verbose")
    assert len(read_json(tmp_path / "data/verified/nstdb.json")) == 6
    later = expected_bytes("nstdb", REFERENCE_SETS["nstdb"][0]) // 1000
    assert re.findall(r"later_kb=(\d+)", done.stderr) == [str(later), "0"]
