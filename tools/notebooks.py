"""Run notebooks through papermill.

python -m tools.notebooks build notebooks/02_cloning.py     the committed .ipynb and its figures
python -m tools.notebooks run 02_cloning -p epsilon 4       a run of your own, under results/
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from endogamy import checks
from endogamy.checks import InputError
from endogamy.files import atomic
from tools import pairs


def scripts() -> list[Path]:
    """The .py side of every notebook, the paper's first."""
    return [*sorted(Path("notebooks").glob("*.py")), *sorted(Path("notebooks/beyond").glob("*.py"))]


def figure_path(name: str) -> Path:
    """Where a figure is committed: the paper's twenty in figures/, all others in figures/beyond/."""
    return Path("figures" if re.match(r"fig\d\d_", name) else "figures/beyond", f"{name}.png")


def execute(notebook: NotebookNode, scratch: Path, arguments: list[str]) -> NotebookNode:
    """Run a notebook on this environment's kernel. Its figures land in `scratch`."""
    source, result = scratch / "source.ipynb", scratch / "result.ipynb"
    nbformat.write(pairs.tidy(notebook), source)
    command = [sys.executable, "-m", "papermill", "--no-progress-bar", "--no-request-save-on-cell-execute"]
    settings = {"ENDOGAMY_FIGURES": str(scratch), "JUPYTER_PATH": str(Path(sys.prefix, "share", "jupyter"))}
    done = subprocess.run(
        [*command, source, result, *arguments], env=os.environ | settings, capture_output=True, text=True
    )
    if not result.exists():
        raise InputError("papermill failed:\n" + "\n".join(done.stderr.splitlines()[-3:]))
    executed = nbformat.read(result, 4)
    for output in (output for cell in executed.cells for output in cell.get("outputs", [])):
        if output.output_type == "error":
            raise InputError(output.evalue if output.ename == "InputError" else "\n".join(output.traceback))
    if done.returncode or executed.cells[-1].metadata.papermill.status != "completed":
        raise InputError(f"The notebook did not run to its end.\n{done.stderr[-2000:]}")
    return executed


def publish(files: dict[Path, bytes]) -> None:
    """Put each file in place, whole or not at all."""
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic(path) as scratch:
            scratch.write_bytes(content)


def build(script: Path) -> None:
    """Bring a pair in step, run it, and replace its .ipynb and figures. The stamp for make comes last."""
    twin, where = script.with_suffix(".ipynb"), script.relative_to("notebooks")
    stamp = Path("build", where).with_suffix(".done")
    stamp.unlink(missing_ok=True)
    notebook = pairs.sync(script)
    started, before = time.time(), [path.read_bytes() for path in (script, twin) if path.exists()]
    with tempfile.TemporaryDirectory() as scratch:
        executed = pairs.tidy(execute(notebook, Path(scratch), []))
        figures = {figure_path(png.stem): png.read_bytes() for png in Path(scratch).glob("*.png")}
    if before != [path.read_bytes() for path in (script, twin) if path.exists()]:
        raise InputError(f"{script} or its .ipynb was edited while it ran. The edit is kept: run make again.")
    # This rule tells make of the figures, so that it notices when one goes missing.
    listed = " ".join(sorted(map(str, figures)))
    rule = f"{stamp}: {listed}\n{listed}:\n" if figures else ""
    made = {twin: (nbformat.writes(executed) + "\n").encode(), **figures}
    publish(made | {stamp.with_suffix(".d"): rule.encode(), stamp: b""})
    for path in [*made, stamp]:
        os.utime(path, (started, started))  # so that a library edit made meanwhile counts as newer


def run(name: str, arguments: list[str]) -> None:
    """Run a notebook with papermill's arguments, into a folder named for the parameters."""
    from endogamy.notebook import results_folder

    by_name = {script.stem: script for script in scripts()}
    script = by_name[checks.choice("NB", Path(name).stem, by_name)]
    with tempfile.TemporaryDirectory() as scratch:
        executed = execute(pairs.newest(script), Path(scratch), arguments)
        folder = results_folder(script.stem, executed.metadata.papermill.parameters)
        del executed.metadata["jupytext"]
        made = {folder / png.name: png.read_bytes() for png in Path(scratch).glob("*.png")}
    publish(made | {folder / f"{script.stem}.ipynb": nbformat.writes(executed).encode()})
    print(f"The notebook and its figures are in {folder}")


def main(arguments: list[str]) -> None:
    try:
        match arguments:
            case ["build", script]:
                build(Path(script))
            case ["run", name, *rest]:
                run(name, rest)
            case _:
                sys.exit(__doc__)
    except (InputError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main(sys.argv[1:])
