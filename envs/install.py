"""Installs a lock into this Python's environment: with uv, which is much faster, or else with pip.

uv reads none of pip's settings, so it is given those that say where packages come from.
"""

import ast
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

UV = "uv==0.9.5"
PIP = [sys.executable, "-m", "pip"]
# Options that the two tools share, and that may be given several times.
SOURCES = ("index-url", "extra-index-url", "find-links", "trusted-host", "constraint")
VARIABLES = {"cert": "SSL_CERT_FILE", "client-cert": "SSL_CLIENT_CERT", "proxy": "ALL_PROXY"}
# Over half of the packages' source. Python compiles any of it that is ever imported.
SELDOM_IMPORTED = r"site-packages[/\\](.*[/\\]tests|plotly[/\\]graph_objs)[/\\]"


def pip_settings(listing: str) -> dict[str, str]:
    """Return the settings in what `pip config list` prints. The environment's win over those of a file."""
    given = dict(line.split("=", 1) for line in listing.splitlines() if "=" in line)
    return {
        key.removeprefix(section): ast.literal_eval(value)
        for section in ("global.", "install.", ":env:.")
        for key, value in given.items()
        if key.startswith(section)
    }


def uv_options(settings: dict[str, str]) -> list[str]:
    options = [f"--{name}={value}" for name in SOURCES for value in settings.get(name, "").split()]
    options += ["--no-index"] * (settings.get("no-index", "").lower() in ("1", "true", "yes", "on"))
    return [*options, "--index-strategy=unsafe-first-match"]  # as pip does, take a pinned version from any index


def installs_with_uv(wanted: list[str]) -> bool:
    settings = pip_settings(subprocess.check_output([*PIP, "config", "list"], text=True))
    variables = {variable: settings[name] for name, variable in VARIABLES.items() if name in settings}
    uv = [sys.executable, "-m", "uv", "pip", "install", "--python", sys.executable]
    commands = [*PIP, "install", "--only-binary=uv", UV], [*uv, *uv_options(settings), *wanted]
    return not any(
        subprocess.run(command, env=os.environ | variables, capture_output=True, check=False).returncode
        for command in commands
    )


def compile_bytecode() -> None:
    """Compile the packages and our source on every core, or else each job would compile what it imports."""
    folders = [sysconfig.get_path("purelib"), str(Path(__file__).resolve().parents[1] / "src")]
    # Some packages hold files that are not meant to compile, so a failure means nothing.
    subprocess.call([sys.executable, "-W", "ignore", "-m", "compileall", "-qq", "-j0", "-x", SELDOM_IMPORTED, *folders])


if __name__ == "__main__":
    wanted = ["--no-deps", "--requirement", sys.argv[1]]
    print(f"Installing {sys.argv[1]}", flush=True)
    if not installs_with_uv(wanted):
        print("uv could not install it, so pip will, which takes longer.", flush=True)
        if status := subprocess.call([*PIP, "install", "--quiet", "--no-compile", *wanted]):
            sys.exit(status)
    compile_bytecode()
