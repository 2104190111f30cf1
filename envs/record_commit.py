"""A build hook that records the commit in a wheel or a source archive, for provenance.json."""

import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class RecordCommit(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.scratch = tempfile.TemporaryDirectory()
        # An editable install asks git at run time, and a source archive already holds the file.
        if version == "editable" or not (commit := self._commit()):
            return
        path = Path(self.scratch.name, "_commit.txt")
        path.write_text(f"{commit}\n", encoding="utf-8")
        build_data["force_include"][str(path)] = "src/" * (self.target_name == "sdist") + "ecgrepro/_commit.txt"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()

    def _commit(self) -> str:
        def git(*arguments: str) -> str:
            return subprocess.check_output(["git", "-C", self.root, *arguments], text=True).strip()

        if not Path(self.root, ".git").exists():
            return ""
        try:
            is_changed = git("status", "--porcelain", "--", ".", ":!results", ":!reports")
            return git("rev-parse", "HEAD") + " with uncommitted changes" * bool(is_changed)
        except (OSError, subprocess.CalledProcessError):
            return ""
