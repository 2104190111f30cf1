"""Checked downloads from a URL or a folder. A file takes its name only once its digest is right."""

import hashlib
import re
import shutil
import sys
import threading
import time
import weakref
from collections import deque
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from urllib.parse import quote, urlsplit
from urllib.request import url2pathname

import requests
from requests.adapters import HTTPAdapter

from ecgrepro._runtime.locks import locked
from ecgrepro.errors import InputError

REACH_SECONDS = 15.0
_TRANSIENT = {408, 416, 425, 429, 500, 502, 503, 504}
_LONGEST_WAIT = 60.0
# Asking for a file takes about as long as receiving this many bytes.
BYTES_A_REQUEST = 8000
_WRONG_DIGEST = "its SHA-256 digest is wrong"


class NotThere(InputError):
    """The source answers, but has no such file."""


class WrongDigestError(InputError):
    """The source has the file, but not with the content that was expected."""


class BadListError(InputError):
    """A list of digests that cannot be used."""


class _Transient(Exception):
    def __init__(self, reason: str, wait: float = 0.0) -> None:
        super().__init__(reason)
        self.wait = wait


class TimeLeft:
    """Says once a minute how long the `expected` bytes will take, if all `connections` keep the speed seen so far."""

    def __init__(self, expected: int, connections: int = 1, first_after: float = 10.0) -> None:
        self._left, self._connections, self._first_after = expected, connections, first_after
        self._received, self._busy, self._due, self._lock = 0, 0.0, 0.0, threading.Lock()

    def spare(self, size: int) -> None:
        """Count bytes that were there already."""
        with self._lock:
            self._left -= size

    def receive(self, size: int, seconds: float) -> None:
        """Count bytes, and the time that they took on one connection."""
        with self._lock:
            self._left, self._received, self._busy = self._left - size, self._received + size, self._busy + seconds
            now = time.monotonic()
            self._due = self._due or now + self._first_after
            if now >= self._due and self._left > 0:
                self._due = now + 60
                minutes = round(self._left * self._busy / self._received / self._connections / 60)
                left = f"about {minutes} minutes" if minutes > 1 else "a minute or so"
                print(f"Downloading: {left} left for all the data that this run needs.", file=sys.stderr, flush=True)


@dataclass(frozen=True)
class Source:
    """`base` is a URL or a folder. Sources with the same folder of `locks` have `parallel` connections between them."""

    base: str
    timeout: float = 30.0
    retries: int = 5
    backoff: float = 1.0
    parallel: int = 8
    time_left: TimeLeft = field(default_factory=lambda: TimeLeft(0), compare=False, repr=False, kw_only=True)
    locks: Path | None = field(default=None, kw_only=True)

    @property
    def folder(self) -> Path | None:
        if re.match(r"https?://", self.base, re.IGNORECASE):
            return None
        is_url = self.base.startswith("file:")
        return Path(url2pathname(urlsplit(self.base).path) if is_url else self.base).expanduser()

    @cached_property
    def _session(self) -> requests.Session:
        """Keeps connections open from one file to the next."""
        session = requests.Session()
        for scheme in ("http://", "https://"):
            session.mount(scheme, HTTPAdapter(pool_maxsize=self.parallel))
        weakref.finalize(self, session.close)
        return session

    def locate(self, path: str) -> str:
        """For messages, so without any password in the URL."""
        return re.sub(r"//[^/]*@", "//", f"{self.base.rstrip('/')}/{path}")

    def is_reachable(self) -> bool:
        if self.folder:
            return self.folder.is_dir()
        answered = threading.Event()

        def ask() -> None:
            for pause in (0.0, self.backoff):
                time.sleep(min(pause, 2.0))
                try:
                    requests.head(self.base, timeout=min(self.timeout, REACH_SECONDS)).close()
                    answered.set()
                    break
                except requests.RequestException:
                    continue

        # In a thread, because no timeout covers a name lookup.
        asker = threading.Thread(target=ask, daemon=True)
        asker.start()
        asker.join(REACH_SECONDS)
        return answered.is_set()

    def fetch(self, path: str, target: Path, digest: str | None) -> None:
        """Fetch one file, and verify it if there is a digest.

        A transfer that breaks off is resumed. Only attempts that get no further than an earlier one use up the retries.
        """
        if digest and target.is_file() and sha256(target) == digest:
            self.time_left.spare(_size(target) + BYTES_A_REQUEST)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        partial = target.with_name(f"{target.name}.part")
        if not digest:  # nothing could tell whether an earlier run's part belongs to this file
            partial.unlink(missing_ok=True)
        failures, furthest = 0, _size(partial)
        while True:
            try:
                if not (digest and partial.is_file() and sha256(partial) == digest):
                    self._transfer(path, partial)
                if digest and sha256(partial) != digest:
                    partial.unlink()
                    raise _Transient(_WRONG_DIGEST)
                partial.replace(target)
                return
            except _Transient as fault:
                failures = 0 if _size(partial) > furthest else failures + 1
                furthest = max(furthest, _size(partial))
                if self.folder or failures > self.retries:
                    kind = WrongDigestError if str(fault) == _WRONG_DIGEST else InputError
                    raise kind(f"{self.locate(path)}: {fault}, after {failures} attempt(s)") from None
                pause = self.backoff * 2 ** (failures - 1) if failures else 0
                time.sleep(min(max(fault.wait, pause), _LONGEST_WAIT))

    def fetch_all(self, digests: dict[str, str], folder: Path, *, optional: bool = False) -> list[str]:
        """Fetch each path into `folder`, and return those that were there."""
        return list(self.fetch_groups([{path: digests[path]} for path in digests], folder, optional=optional))

    def fetch_groups(self, groups: list[dict[str, str]], folder: Path, *, optional: bool = False) -> dict[str, str]:
        """Fetch groups of files, such as records, into `folder`, and return the digests of the files that were there.

        An `optional` group is left out if the source lacks its first file.
        """
        waiting, absent = deque(groups), set[str]()

        def fetch_group(group: dict[str, str]) -> None:
            for number, path in enumerate(group):
                try:
                    self.fetch(path, folder / path, group[path])
                except NotThere:
                    if number or not optional:
                        raise
                    return absent.update(group)
            return None

        def use_connection(number: int) -> None:
            lock = self.locks / f"connection-{number}" if self.locks and not self.folder else None
            with locked(lock, lambda: waiting):
                while group := _taken(waiting):
                    fetch_group(group)

        _ = self._session  # made before the threads that share it
        with ThreadPoolExecutor(self.parallel) as pool:
            try:
                for done in as_completed(pool.submit(use_connection, number) for number in range(self.parallel)):
                    done.result()
            finally:
                waiting.clear()
        return {path: digest for group in groups for path, digest in group.items() if path not in absent}

    def _transfer(self, path: str, partial: Path) -> None:
        started = time.monotonic()
        if self.folder:
            if not (self.folder / path).is_file():
                raise NotThere(f"{self.locate(path)}: no such file in the mirror")
            shutil.copyfile(self.folder / path, partial)
            self.time_left.receive(_size(partial) + BYTES_A_REQUEST, time.monotonic() - started)
            return
        held = _size(partial)
        headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={held}-"} if held else {})
        url = f"{self.base.rstrip('/')}/{quote(path)}"
        try:
            with self._session.get(url, headers=headers, stream=True, timeout=self.timeout) as response:
                self._check_status(response, path, partial)
                held *= response.status_code == 206
                with partial.open("ab" if held else "wb") as file:
                    for chunk in response.iter_content(2**14):
                        file.write(chunk)
        except requests.RequestException as error:
            raise _Transient(f"the transfer stalled or broke off ({type(error).__name__})") from None
        finally:
            self.time_left.receive(max(0, _size(partial) - held) + BYTES_A_REQUEST, time.monotonic() - started)

    def _check_status(self, response: requests.Response, path: str, partial: Path) -> None:
        status = response.status_code
        if status == 416:  # what we hold is longer than the file
            partial.unlink(missing_ok=True)
        if status in _TRANSIENT:
            asked = response.headers.get("Retry-After", "")
            raise _Transient(f"HTTP {status}", float(asked) if asked.isdigit() else 0.0)
        if status not in (200, 206):
            raise (NotThere if status == 404 else InputError)(f"{self.locate(path)}: HTTP {status}")


def _taken(waiting: deque[dict[str, str]]) -> dict[str, str]:
    try:
        return waiting.popleft()
    except IndexError:
        return {}


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def sha256(*paths: Path) -> str:
    digest = hashlib.sha256()
    for path in paths:
        with path.open("rb") as file:
            while chunk := file.read(2**20):
                digest.update(chunk)
    return digest.hexdigest()


def parse_checksums(lines: Iterable[str], source: str) -> dict[str, str]:
    """Digests by relative path. A path that could leave its folder is refused."""
    digests = {}
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        found = re.fullmatch(r"([0-9a-fA-F]{64}) [ *]?(.+)", line.strip())
        if not found:
            raise BadListError(f"{source}: line {number} is not a SHA-256 digest and a path")
        path = PurePosixPath(found[2])
        if path.is_absolute() or ".." in path.parts or re.search(r"[\\\0]|^\w:", found[2]):
            raise BadListError(f"{source}: line {number} names '{found[2]}', which is outside the data folder")
        digests[str(path)] = found[1].lower()
    return digests
