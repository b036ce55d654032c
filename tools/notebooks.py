"""Run notebooks through papermill.

python -m tools.notebooks build notebooks/02_cloning.py     the committed .ipynb and its figures
python -m tools.notebooks run 02_cloning -p epsilon 4       a run of your own, under results/
python -m tools.notebooks restore [02_cloning]              keep an experiment, and undo it
python -m tools.notebooks adopt [02_cloning]                publish the parameters as they stand
"""

import functools
import re
import sys
import tempfile
import time
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from endogamy import checks
from endogamy.checks import InputError
from endogamy.notebook_parameters import RECORD, published, results_folder
from tools import experiments, kernels, links, pairs, stamps
from tools.stamps import publish


def scripts() -> list[Path]:
    """The .py side of every notebook, the paper's first."""
    return [*sorted(Path("notebooks").glob("*.py")), *sorted(Path("notebooks/beyond").glob("*.py"))]


def named(name: str) -> Path:
    """The notebook that NB names."""
    by_name = {script.stem: script for script in scripts()}
    return by_name[checks.choice("NB", Path(name).stem, by_name)]


def figure_path(name: str) -> Path:
    """Where a figure is committed: the paper's twenty in figures/, all others in figures/beyond/."""
    is_papers = re.match(r"fig\d\d_", name)
    return Path("figures" if is_papers else "figures/beyond", f"{name}.png")


def build(script: Path) -> None:
    """Bring a pair in step, run it, and replace its .ipynb and figures. An experiment is refused."""
    twin = script.with_suffix(".ipynb")
    stamp = Path("build", script.relative_to("notebooks")).with_suffix(".done")
    label = stamps.label(script.stem, stamp)
    print(f"{label}: running", flush=True)
    stamp.unlink(missing_ok=True)
    notebook = pairs.sync(script)
    started = time.time()
    before = _contents(script, twin)
    with tempfile.TemporaryDirectory() as scratch:
        check = functools.partial(_refuse_experiment, script)
        done = kernels.execute(notebook, Path(scratch), [], label, check)
    if _contents(script, twin) != before:
        raise InputError(f"{script} or its .ipynb was edited while it ran. The edit is kept: run make again.")
    _refuse_others_figures(script, {path.stem for path in done.files})

    figures = {figure_path(path.stem): png for path, png in done.files.items() if path.suffix == ".png"}
    executed = nbformat.writes(pairs.tidy(done.notebook)) + "\n"
    sources = stamps.used(done.modules) | _examples_named_in(script)
    stamps.stamp(stamp, started, sources, {twin: executed.encode(), **figures})

    report = f"{label}: done in {time.time() - started:.0f} s"
    if figures:
        folders = sorted({f"{path.parent.as_posix()}/" for path in figures})
        report += f"; figures saved in {' and '.join(folders)}"
    print(report)


def _contents(*paths: Path) -> list[bytes]:
    return [path.read_bytes() for path in paths if path.exists()]


def _examples_named_in(script: Path) -> set[Path]:
    text = script.read_text(encoding="utf-8")
    return {path for path in Path("examples").glob("*") if path.name in text}


def _refuse_experiment(script: Path, cell: NotebookNode) -> None:
    experiment = pairs.experiment([cell])
    if not experiment:
        return
    name = script.stem
    if Path(experiment["folder"]).parent.name != name:
        raise InputError(f'{script} is a copy. Move it out of notebooks/, or give it its own Page("{name}").')
    raise InputError(
        f"{script} has {experiment['changes']}, so it is an experiment.\n"
        "The published figures were left alone. Choose one of these:\n"
        f"  make notebook NB={name}   runs the experiment into {experiment['folder']}\n"
        f"  make restore NB={name}    keeps your notebook there, and puts the published values back\n"
        f"  make adopt NB={name}      publishes your values, so that make replaces the figures"
    )


def _refuse_others_figures(script: Path, names: set[str]) -> None:
    """A new notebook, such as a copy of ours, must not replace the figures of a published one."""
    record = published()
    if script.stem in record:
        return
    for other in scripts():
        taken = names & set(pairs.figures(other))
        if taken and other.stem in record:
            raise InputError(
                f"{script} would replace {figure_path(min(taken))}, which belongs to {other}. Move it out of "
                f"notebooks/, or give its figures their own names. {RECORD} lists the published notebooks."
            )


def run(script: Path, arguments: list[str]) -> None:
    """Run a notebook with papermill's arguments, into a folder named for the parameters."""
    print(f"{script.stem}: running", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        notebook = pairs.newest(script)
        done = kernels.execute(notebook, Path(scratch), arguments, script.stem, stage="ENDOGAMY_RUN_STAGE")
    experiment = pairs.experiment(done.notebook.cells)
    folder = Path(experiment["folder"]) if experiment else results_folder(script.stem, {})
    del done.notebook.metadata["jupytext"]
    links.move(done.notebook, script.parent, folder)
    executed = nbformat.writes(done.notebook).encode()
    publish({**done.files, folder / f"{script.stem}.ipynb": executed})
    print(f"The notebook, its figures and its tables are in {folder}")


def restore(chosen: list[Path]) -> None:
    """Undo the experiments among these notebooks, and build those again."""
    restored = [script for script in chosen if experiments.restore(script)]
    for script in restored:
        build(script)
    print("The published parameters are back." if restored else "The parameters are the published ones.")


def _chosen(names: list[str]) -> list[Path]:
    return [named(name) for name in names] or scripts()


def main(arguments: list[str]) -> None:
    """Do what the arguments ask, as this module's first lines describe."""
    try:
        match arguments:
            case ["build", script]:
                build(Path(script))
            case ["run", name, *rest]:
                run(named(name), rest)
            case ["restore", *names]:
                restore(_chosen(names))
            case ["adopt", *names]:
                experiments.adopt(_chosen(names), scripts())
            case _:
                sys.exit(__doc__)
    except (InputError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main(sys.argv[1:])
