"""A file to which a sweep adds each run as it finishes, so that it can be resumed.

The first line is the sweep's recipe, as JSON. Every other line is a checksum and either one job's rows
or, where the sweep was extended, the recipe of the jobs that follow. A line that a crash tore or damaged
fails its checksum, and that job is run again. A job's checksum starts from that of its recipe's line, so
it is never read under the wrong recipe.
"""

import json
import os
import sys
import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import portalocker

from endogamy.checks import InputError
from endogamy.files import naming_a_full_disk
from endogamy.measures.runs import Rows
from endogamy.sweeps.recipes import FORMAT, Recipe

START = json.dumps({"format": FORMAT}).removesuffix("}").encode()  # how every recipe starts
NO_ROOM_ADVICE = "The runs saved so far are kept. Make room, and run the sweep again to go on with"
SYNC_EVERY = 10  # seconds of work that a power cut may cost; a killed process loses no line it wrote


class Journal:
    """An open journal, which no other process can open until this one closes it or dies.

    The file is created if it does not exist, and `close` deletes it unless it is `worth_keeping`.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.worth_keeping = True
        self._file = path.open("ab+")
        self._turn = threading.Lock()  # threads take turns to write
        self._synced = time.monotonic()
        self._recipe: Recipe = {}  # of the jobs at the end of the file
        self._salt = 0  # from which their checksums start
        if not self._lock():
            self._file.close()
            raise InputError(
                f"Another process is running the sweep in {path}. "
                "Wait for it, stop it, or choose another name."
            )

    def _lock(self) -> bool:
        """False if another process has the file, or has just finished with it and deleted it."""
        try:
            portalocker.lock(self._file, portalocker.LOCK_EX | portalocker.LOCK_NB)
        except portalocker.AlreadyLocked:
            return False
        except portalocker.LockException:
            pass  # some network drives have no locks
        return self.path.exists() and os.path.samestat(os.fstat(self._file.fileno()), self.path.stat())

    def read(self) -> Iterator[tuple[Recipe, int, Rows]]:
        """The intact jobs so far, each with its recipe. Read them all before adding any."""
        self._read_first_line()
        for line in self._file:
            checksum, _, text = line.rstrip().partition(b" ")
            if text.startswith(START) and checksum == _checksum(text):
                self._recipe = json.loads(text)
                self._salt = zlib.crc32(text)
            elif checksum == _checksum(text, self._salt):
                job, rows = json.loads(text)
                yield self._recipe, job, rows

    def _read_first_line(self) -> None:
        self._file.seek(0)
        first = self._file.readline()
        try:
            starts_as_a_recipe = START.startswith(first[: len(START)])  # even if it is empty or torn
            if not starts_as_a_recipe:
                raise ValueError(first[:80])
            has_jobs = bool(self._file.peek(1))
            if has_jobs:
                self._recipe = json.loads(first)
            else:  # there is nothing to lose
                self._file.truncate(0)
                self.worth_keeping = False
        except ValueError as error:
            raise InputError(
                f"{self.path} is not a sweep's journal, or is damaged. Move it, or choose another name."
            ) from error

    def add(self, recipe: Recipe, job: int, rows: Rows) -> None:
        """Record a job."""
        text = json.dumps([job, rows], separators=(",", ":")).encode()
        with self._turn, naming_a_full_disk(self.path, NO_ROOM_ADVICE):
            if recipe is not self._recipe:
                self._begin(recipe)
            self._write_line(text, self._salt)
            self._file.flush()
            self.worth_keeping = True
            if time.monotonic() - self._synced > SYNC_EVERY:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()

    def _begin(self, recipe: Recipe) -> None:
        """Write the recipe of the jobs that follow, unless it is that of those before."""
        text = json.dumps(recipe).encode()
        if not self._recipe:
            self._file.write(text)
        elif recipe != self._recipe:
            self._salt = zlib.crc32(text)
            self._write_line(text)
        self._recipe = recipe

    def _write_line(self, text: bytes, salt: int = 0) -> None:
        """The line break comes first, so that a line never joins on to a torn one."""
        self._file.write(b"\n" + _checksum(text, salt) + b" " + text)

    def close(self) -> None:
        """Let go of the file, and delete it unless it is worth keeping."""
        # Closing tries again to write what a full disk refused, and `add` has already reported that.
        with self._turn, suppress(OSError), self._file:
            if not self.worth_keeping:
                if sys.platform == "win32":  # which cannot delete an open file
                    self._file.close()
                self.path.unlink(missing_ok=True)


def _checksum(text: bytes, salt: int = 0) -> bytes:
    return f"{zlib.crc32(text, salt):08x}".encode()
