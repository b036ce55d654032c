"""Telling make what a build used and made, so that an edit rebuilds only what can depend on it.

What was used is read off the modules that the build imported. So imports inside functions, lazy
names and the old paths in `MOVED` all count as the files that they led to.
"""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from endogamy.files import atomic


def publish(files: Mapping[Path, bytes]) -> None:
    """Put each file in place, whole or not at all."""
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic(path) as scratch:
            scratch.write_bytes(content)


def used(modules: Mapping[str, str | None]) -> set[Path]:
    """The project's files among these modules, and the data files that lie beside them."""
    here = Path.cwd().resolve()
    ours = set()
    for file in filter(None, modules.values()):
        path = Path(file).resolve()
        if path.is_relative_to(here) and "site-packages" not in path.relative_to(here).parts:
            ours.add(path.relative_to(here))
    started_processes = any(".popen_" in name for name in modules)
    if started_processes:  # we cannot see what they imported
        ours |= set(Path("endogamy").rglob("*.py"))
    folders = {path.parent for path in ours} - {Path()}
    return ours.union(*map(_data_files, folders))


def _data_files(folder: Path) -> set[Path]:
    files = filter(Path.is_file, folder.glob("[!.]*"))
    return {path for path in files if path.suffix not in (".py", ".ipynb")}


def stamp(path: Path, started: float, sources: Iterable[Path], made: Mapping[Path, bytes]) -> None:
    """Publish what was made, then a rule for make, then the stamp, which says that all went well.

    make builds again when a file in the rule is newer than the stamp, or has gone.

    Parameters
    ----------
    path : pathlib.Path
        The stamp, such as `build/02_cloning.done`.
    started : float
        When the build began, as from `time.time()`.
    sources : iterable of pathlib.Path
        The files that it used.
    made : mapping
        The contents of each file that it made.
    """
    names = sorted(file.as_posix() for file in {*sources, *made})
    listed = " ".join(name for name in names if re.fullmatch(r"[\w./-]+", name))  # others confuse make
    rule = f"{path.as_posix()}: {listed}\n{listed}:\n"
    publish({**made, path.with_suffix(".d"): rule.encode(), path: b""})
    for file in [*made, path]:
        os.utime(file, (started, started))  # so that an edit made meanwhile counts as newer


def label(name: str, path: Path) -> str:
    """A job's name with its place among the stamps that make is working through, as in "[2/4] 02_cloning"."""
    jobs = os.environ.get("ENDOGAMY_JOBS", "").split()
    if path.as_posix() not in jobs:
        return name
    place = jobs.index(path.as_posix()) + 1
    return f"[{place}/{len(jobs)}] {name}"
