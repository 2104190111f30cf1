"""Serve a mirror on a loopback port, as slowly as PhysioNet is reported to: python benchmarks/slow_server.py FOLDER

Eight connections together are reported to get 0.35 MiB a second
(https://github.com/Medical-Event-Data-Standard/MIMIC_IV_MEDS/pull/72). The wait for each answer is our own guess.
"""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from typing import BinaryIO

KILOBYTES_A_SECOND = 45.0  # on each connection
KILOBYTES_A_REQUEST = 8  # the wait for an answer, in what could have been sent meanwhile


class SlowServer(ThreadingHTTPServer):
    """Counts what it sends. `seconds` runs from the first request to the end of the last answer."""

    def __init__(self, folder: str, kilobytes_a_second: float) -> None:
        super().__init__(("127.0.0.1", 0), partial(_Handler, directory=folder))
        self.url, self.speed = f"http://127.0.0.1:{self.server_port}", 1000 * kilobytes_a_second
        self.transfers: list[tuple[float, float, int]] = []

    @property
    def seconds(self) -> float:
        return max(end for _, end, _ in self.transfers) - min(start for start, *_ in self.transfers)

    def summary(self) -> str:
        megabytes = sum(size for *_, size in self.transfers) / 1e6
        return f"{len(self.transfers):,} files and {megabytes:.0f} MB in {self.seconds:,.0f} s"


class _Handler(SimpleHTTPRequestHandler):
    server: SlowServer
    protocol_version, disable_nagle_algorithm = "HTTP/1.1", True

    def copyfile(self, source: BinaryIO, outputfile: BinaryIO) -> None:
        started, sent = time.monotonic(), 0
        while chunk := source.read(2**14):
            sent += len(chunk)
            time.sleep(max(0, started + (1000 * KILOBYTES_A_REQUEST + sent) / self.server.speed - time.monotonic()))
            outputfile.write(chunk)
        self.server.transfers.append((started, time.monotonic(), sent))

    def log_message(self, *_: object) -> None:
        pass


@contextmanager
def serving(folder: str, kilobytes_a_second: float = KILOBYTES_A_SECOND) -> Iterator[SlowServer]:
    with SlowServer(folder, kilobytes_a_second) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


if __name__ == "__main__":
    with SlowServer(sys.argv[1], KILOBYTES_A_SECOND) as slow:
        print(f"ECGREPRO_MIRROR={slow.url}", flush=True)
        slow.serve_forever()
