"""A note of when a pair's twins were last brought in step, which tells which has been edited since.

This uses only the standard library, since `.jupytext.py` imports it into whichever jupytext is run.
"""

import atexit
import functools
import hashlib
from pathlib import Path


def note(script: Path) -> None:
    """Record both twins as they are."""
    twin = script.with_suffix(".ipynb")
    if script.exists() and twin.exists():
        _record(script).write_text(f"{_state(script)}\n{_state(twin)}\n")


def untouched(path: Path) -> bool:
    """Whether one twin is as it was when the two were last noted."""
    record = _record(path)
    return record.exists() and _state(path) in record.read_text().splitlines()


def forget(script: Path) -> None:
    _record(script).unlink(missing_ok=True)


@functools.cache  # jupytext reads its settings many times
def note_on_exit(folder: Path) -> None:
    """When this program ends, note each pair of which it rewrote a twin."""
    twins = folder.rglob("*.ipynb")
    before = {twin.with_suffix(".py"): _times(twin) for twin in twins}

    @atexit.register
    def note_the_rewritten() -> None:
        for script, times in before.items():
            if _times(script) != times:
                note(script)


def _times(path: Path) -> list[int]:
    pair = [path.with_suffix(".py"), path.with_suffix(".ipynb")]
    return [twin.stat().st_mtime_ns for twin in pair if twin.exists()]


def _state(path: Path) -> str:
    """The time counts too, since an edit that was undone and made again is a new edit."""
    return f"{path.suffix} {path.stat().st_mtime_ns} {hashlib.sha256(path.read_bytes()).hexdigest()}"


def _record(path: Path) -> Path:
    return path.with_name(f".{path.stem}.in_step")
