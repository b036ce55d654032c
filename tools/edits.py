"""A reader's edits to the published notebooks, as git knows them: showing them, and setting them aside."""

import difflib
import itertools
import shutil
import subprocess
from pathlib import Path

from nbformat import NotebookNode

from endogamy.checks import InputError

KEPT = Path("results/kept")


def committed(path: Path) -> bytes | None:
    """A file as it was last committed, or None if git or the file is unknown here."""
    return _git("show", f"HEAD:./{path.as_posix()}")


def differences(before: NotebookNode, after: NotebookNode) -> list[str]:
    """The lines that were removed from a notebook's cells or added to them, marked with - and +."""
    old, new = ("\n".join(cell.source for cell in notebook.cells) for notebook in (before, after))
    lines = difflib.unified_diff(old.splitlines(), new.splitlines(), n=0, lineterm="")
    return [line for line in list(lines)[2:] if line[1:].strip() and not line.startswith("@@")]


def set_aside(paths: set[Path]) -> Path | None:
    """Copy the changed files among these to a new folder, then put them back as they were committed.

    A file that was never committed is moved. The answer is the folder, or None if nothing had changed.
    """
    names = sorted(path.as_posix() for path in paths)
    tracked = _listed("ls-tree", "-r", "--name-only", "-z", "HEAD", "--", *names)
    changed = _listed("diff", "--relative", "--no-renames", "--name-only", "-z", "HEAD", "--", *names)
    new = _listed("ls-files", "--others", "--exclude-standard", "-z", "--", *names)
    if not changed | new:
        return None

    folder = next(KEPT / str(number) for number in itertools.count(1) if not (KEPT / str(number)).exists())
    folder.mkdir(parents=True)
    for path in map(Path, changed | new):
        if path.exists():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, folder / path)
    if changed and _git("restore", "--source=HEAD", "--staged", "--worktree", "--", *changed) is None:
        raise InputError(f"git could not restore the files. Your versions are safe, with copies in {folder}.")
    for name in new - tracked:
        Path(name).unlink()
    return folder


def _listed(*arguments: str) -> set[str]:
    listing = _git(*arguments)
    if listing is None:
        raise InputError(
            "This needs git, and a clone made with it. Nothing was changed. "
            "Copy your notebook to mine/, and download the project again."
        )
    return set(listing.decode().split("\0")) - {""}


def _git(*arguments: str) -> bytes | None:
    """What git prints, or None if it fails."""
    if not shutil.which("git"):
        return None
    done = subprocess.run(["git", "--literal-pathspecs", *arguments], capture_output=True)
    return None if done.returncode else done.stdout
