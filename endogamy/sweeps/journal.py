"""A file to which a sweep adds each run as it finishes, so that it can be resumed.

The first line is the sweep's recipe, as JSON. Every other line is a checksum and one job's rows.
A line that a crash tore or damaged fails its checksum, and that job is run again.
"""

import json
import os
import sys
import threading
import time
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from endogamy.checks import InputError
from endogamy.sweeps.plan import FORMAT, differences
from endogamy.sweeps.summary import Rows

START = json.dumps({"format": FORMAT}).encode()[:-1]
SYNC_EVERY = 10  # seconds of work that a power cut may cost; a killed process loses no line it wrote


class Journal:
    """An open journal, which no other process can open until this one closes it or dies."""

    def __init__(self, path: Path, recipe: dict[str, Any]) -> None:
        self.path, self.worth_keeping = path, False
        self._file, self._turn, self._synced = path.open("ab+"), threading.Lock(), time.monotonic()
        try:
            if not _lock(self._file) or not os.path.samestat(os.fstat(self._file.fileno()), path.stat()):
                raise InputError(
                    f"Another process is running the sweep in {path}. "
                    "Wait for it, stop it, or choose another name."
                )
            self._begin(recipe)
        except BaseException:
            self._file.close()
            raise

    def _begin(self, recipe: dict[str, Any]) -> None:
        self._file.seek(0)
        first = self._file.readline()
        foreign = f"{self.path} is not a sweep's journal, or is damaged. Move it, or choose another name."
        if not START.startswith(first[: len(START)]):
            raise InputError(foreign)
        if not self._file.read(1):  # no run was recorded, so there is nothing to lose
            self._file.truncate(0)
            self._write(json.dumps(recipe).encode())
            return
        try:
            changed = differences(json.loads(first), recipe)
        except ValueError as error:
            raise InputError(foreign) from error
        if changed:
            raise InputError(
                f"{self.path} holds an unfinished sweep with other parameters: {changed}. "
                "Resume it as it was started, choose another name, or delete that file to start afresh."
            )
        self.worth_keeping = True

    def read(self) -> Iterator[tuple[int, Rows]]:
        """The intact jobs so far. Read them all before adding any."""
        self._file.seek(0)
        self._file.readline()
        for line in self._file:
            checksum, _, text = line.rstrip().partition(b" ")
            if checksum == b"%08x" % zlib.crc32(text):
                job, rows = json.loads(text)
                yield job, rows

    def add(self, job: int, rows: Rows) -> None:
        """Record a job. Its line starts with the line break, so it never joins on to a torn one."""
        text = json.dumps([job, rows], separators=(",", ":")).encode()
        with self._turn:
            self.worth_keeping = True
            self._write(b"\n%08x %s" % (zlib.crc32(text), text))

    def _write(self, data: bytes) -> None:
        self._file.write(data)
        self._file.flush()
        if time.monotonic() - self._synced > SYNC_EVERY:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def close(self) -> None:
        """Let go of the file, and delete it unless it is worth keeping."""
        with self._turn, self._file:
            if not self.worth_keeping:
                if sys.platform == "win32":  # which cannot delete an open file
                    self._file.close()
                self.path.unlink(missing_ok=True)


def _lock(file: IO[bytes]) -> bool:
    """Take the operating system's lock on a file. False if someone else has it."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(0)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        pass  # some network drives have no locks
    return True
