"""Time the build of this checkout, as a new user would meet it.

python -m benchmarks.build                     every row
python -m benchmarks.build paper help          only the rows whose names hold one of these words
python -m benchmarks.build --against 8b66ecd   taking turns with an earlier commit

The project is copied to a scratch folder, and installs its own .venv there.
"""

import argparse
import math
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

UNCOMPILE = "find endogamy -name __pycache__ -prune -exec rm -rf {} +"  # numba's cache lies there
EXPERIMENT = "import endogamy as e; [e.simulate(e.paper_model(f'M{k}'), workers=1) for k in range(1, 10)]"
INHERITED = (
    "CONDA_PREFIX",
    "MAKEFLAGS",
    "MAKELEVEL",
    "NUMBA_CACHE_DIR",
    "OPENBLAS_NUM_THREADS",
    "PYTHONPATH",
)


class Step(NamedTuple):
    """A command to time, the best of some tries, each after a preparation that is not timed."""

    name: str
    command: str
    prepare: str = "true"
    tries: int = 1


INSTALL = Step("installing what `make` needs", "make .venv/ready")
STEPS = [
    Step("`endogamy --help`", ".venv/bin/endogamy --help", tries=5),
    Step("the paper's 450 runs on one worker, once compiled", f'.venv/bin/python -c "{EXPERIMENT}"', tries=5),
    Step("`make paper`, first time", "make paper", "make clean"),
    Step("`make paper`, once compiled", "make paper", "rm -rf build", tries=3),
    Step("`make`, after `make clean`", "make", "make clean"),
    Step("`make test`, first time", "make test", f"make all .venv/ready-test && {UNCOMPILE}"),
    Step("`make test`, once compiled", "make test", "make all .venv/ready-test"),
    Step("`make test-rest`", "make test-rest", "make all .venv/ready-test"),
    Step("`make quick`, once compiled", "make quick", "make quick"),
    Step("`make article`", "make article", "make"),
    Step("`make site`", "make site", "make all .venv/ready-site"),
]


def copy_checkout(folder: Path) -> Path:
    """Copy this checkout's files as they stand, without what git ignores."""
    listed = subprocess.check_output(["git", "ls-files", "-z", "-co", "--exclude-standard"], text=True)
    for path in map(Path, listed.split("\0")):
        if path.is_file():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, folder / path)
    return folder


def copy_commit(commit: str, folder: Path) -> Path:
    """Copy the files of an earlier commit."""
    archive = folder.with_suffix(".zip")
    if subprocess.run(["git", "archive", "--output", archive, "--end-of-options", commit]).returncode:
        sys.exit(f"error: run this in a clone whose history holds commit {commit}.")
    shutil.unpack_archive(archive, folder)
    return folder


def seconds(command: str, folder: Path) -> float:
    """How long a shell command takes. If it fails, the answer is NaN and its last output is shown."""
    settings = {name: value for name, value in os.environ.items() if name not in INHERITED}
    start = time.perf_counter()
    done = subprocess.run(command, shell=True, cwd=folder, env=settings, capture_output=True, text=True)
    if done.returncode:
        print(done.stdout[-3000:], done.stderr[-3000:], file=sys.stderr)
        return math.nan
    return time.perf_counter() - start


def timed(step: Step, folders: list[Path]) -> str:
    """A step's row of the table. The folders take turns, so that a busy spell slows them alike."""
    times: dict[Path, list[float]] = {folder: [] for folder in folders}
    for folder in folders * step.tries:
        if math.isnan(seconds(step.prepare, folder)):
            times[folder].append(math.nan)
        else:
            times[folder].append(seconds(step.command, folder))
    best = [float(np.min(tries)) for tries in times.values()]  # NaN if any try failed
    return row(step.name, best, "s")


def row(name: str, values: list[float], unit: str) -> str:
    """A row with this checkout's value. If an earlier commit's follows, their ratio comes last."""
    cells = [name] + [_cell(value, f" {unit}") for value in values]
    if len(values) == 2:
        cells.append(_cell(values[0] / values[1], ""))
    return "| " + " | ".join(cells) + " |"


def _cell(value: float, unit: str) -> str:
    if math.isnan(value):
        return "failed"
    digits = 2 if value < 10 else 0
    return f"{value:,.{digits}f}{unit}"


def megabytes(folder: Path) -> float:
    """The size of everything in a folder."""
    return sum(path.lstat().st_size for path in folder.rglob("*") if not path.is_dir()) / 1e6


def table(steps: list[Step], scratch: Path, against: str | None) -> Iterator[str]:
    """The lines of a table in Markdown, each as soon as it is measured."""
    folders = [copy_checkout(scratch / "checkout")]
    headings = ["This checkout"]
    if against:
        folders.append(copy_commit(against, scratch / "earlier"))
        headings += [against, "Ratio"]
    yield "| Measured | " + " | ".join(headings) + " |"
    yield "| --- |" + " --: |" * len(headings)
    yield timed(INSTALL, folders)
    yield row("size of `.venv` then", [megabytes(folder / ".venv") for folder in folders], "MB")
    for step in steps:
        yield timed(step, folders)


def main() -> None:
    """Print the table that the command line asks for."""
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--against", metavar="COMMIT")
    args = parser.parse_args()
    steps = STEPS
    if args.words:
        steps = [step for step in STEPS if any(word in step.name for word in args.words)]
    if not steps:
        parser.error("no row's name holds any of these words")
    # A shell's background jobs ignore Ctrl-C, and a test of it might then never end.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with tempfile.TemporaryDirectory() as scratch:
        for line in table(steps, Path(scratch), args.against):
            print(line, flush=True)


if __name__ == "__main__":
    main()
