"""Repair .venv after the project's folder has been renamed, moved or copied.

.venv/bin/python tools/relocate.py           repair it, if need be
.venv/bin/python tools/relocate.py --needed  print "relocate" if there is need, for the Makefile

An environment holds its own path in the first line of each command, in its `activate` scripts and in
its link to the library. A copy goes on using the original's. Nothing is downloaded to mend them.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

VENV = Path(".venv").resolve()
PYTHON = VENV / "bin/python"
PIP = VENV / "bin/pip"

# How pip starts a command. Where the path is long or has a space, it goes by way of the shell.
FIRST_LINES = re.compile(
    rb"#!/bin/sh\n'''exec' (?P<quoted>.+) \"\$0\" \"\$@\"\n' '''\n|#!(?P<plain>/.+/python[\d.]*)\n"
)


def is_misplaced(command: Path) -> bool:
    """Whether a command starts a Python in another folder than ours."""
    if command.is_symlink() or not command.is_file():
        return False
    with command.open("rb") as file:
        start = FIRST_LINES.match(file.read(10_000))
    if not start:
        return False
    return _python_in(start).parent.resolve() != PYTHON.parent


def _python_in(first_lines: re.Match[bytes]) -> Path:
    if first_lines["plain"]:
        return Path(first_lines["plain"].decode())
    words = shlex.split(first_lines["quoted"].decode())
    return Path(words[0])


def point_here(command: Path) -> None:
    """Make a command start this environment's Python."""
    first_lines = f"#!/bin/sh\n'''exec' {shlex.quote(str(PYTHON))} \"$0\" \"$@\"\n' '''\n"
    rest = FIRST_LINES.sub(b"", command.read_bytes(), count=1)
    scratch = command.with_name(f".{command.name}.part")
    scratch.write_bytes(first_lines.encode() + rest)
    scratch.chmod(command.stat().st_mode)
    scratch.replace(command)


def relocate() -> None:
    """Mend all three. pip's own command comes last, so that an interrupted repair is taken up again."""
    print("The project's folder has moved. Repairing .venv.", flush=True)
    offline = ["--no-index", "--no-deps", "--no-build-isolation"]
    only_here = ["--isolated", "--no-user"]  # the user's settings may send packages elsewhere
    link_library = ["pip", "install", "--quiet", *only_here, *offline, "-e", "."]
    for arguments in (["venv", "--without-pip", str(VENV)], link_library):
        if subprocess.run([PYTHON, "-m", *arguments]).returncode:
            sys.exit("error: .venv could not be repaired. Delete it, and make will install it anew.")
    for command in sorted(PYTHON.parent.iterdir(), key=lambda command: command == PIP):
        if is_misplaced(command):
            point_here(command)


if __name__ == "__main__" and is_misplaced(PIP):
    try:
        if "--needed" in sys.argv:
            print("relocate")
        else:
            relocate()
    except KeyboardInterrupt:
        sys.exit(130)
