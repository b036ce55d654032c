"""Run notebooks through papermill.

python -m tools.notebooks build notebooks/02_cloning.py     the committed .ipynb and its figures
python -m tools.notebooks run 02_cloning -p epsilon 4       a run of your own, under results/
python -m tools.notebooks restore [02_cloning]              keep an experiment, and undo its parameters
python -m tools.notebooks reset [02_cloning]                keep every edit, and undo them all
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
from endogamy._internal.notebook_parameters import RECORD, published, results_folder
from endogamy.checks import InputError
from tools import cells, edits, experiments, in_step, kernels, links, pairs, stamps
from tools.stamps import publish

RELOAD = "If JupyterLab has it open, choose File > Reload Notebook from Disk before you save again."
# What `make` writes from the notebooks, beside their figures.
DERIVED = {RECORD, Path("figures/README.md"), Path("article/article.pdf")}


def candidates() -> list[Path]:
    """Every .py in the notebooks' two folders, the paper's first. Some may be a reader's own."""
    return [*sorted(Path("notebooks").glob("*.py")), *sorted(Path("notebooks/beyond").glob("*.py"))]


def scripts() -> list[Path]:
    """The .py side of every published notebook, the paper's first."""
    record = published()
    return [script for script in candidates() if script.stem in record]


def named(name: str, among: list[Path]) -> Path:
    """The notebook that NB names."""
    by_name = {script.stem: script for script in among}
    return by_name[checks.choice("NB", Path(name).stem, by_name)]


def figure_path(name: str) -> Path:
    """Where a figure is committed: the paper's twenty in figures/, all others in figures/beyond/."""
    is_papers = re.match(r"fig\d\d_", name)
    return Path("figures" if is_papers else "figures/beyond", f"{name}.png")


def build(script: Path) -> None:
    """Bring a pair in step, run it, and replace its .ipynb and figures. An experiment is refused."""
    if script.stem not in published():
        raise InputError(f"{script} is not listed in {RECORD}. `make adopt NB={script.stem}` publishes it.")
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
    _print_warnings(done.notebook, label)
    executed = nbformat.writes(pairs.tidy(done.notebook)) + "\n"
    sources = stamps.used(done.modules) | _examples_named_in(script)
    stamps.stamp(stamp, started, sources, {twin: executed.encode(), **figures})
    in_step.forget(script)

    report = f"{label}: done in {time.time() - started:.0f} s"
    if figures:
        folders = sorted({f"{path.parent.as_posix()}/" for path in figures})
        report += f"; figures saved in {' and '.join(folders)}"
    print(report)


def _print_warnings(notebook: NotebookNode, label: str) -> None:
    """Move warnings to the terminal. In the notebook they would be committed, with the user's paths."""
    for cell in cells.code(notebook):
        warnings = [output for output in cell.outputs if output.get("name") == "stderr"]
        cell.outputs = [output for output in cell.outputs if output not in warnings]
        for warning in warnings:
            print(f"{label}: {warning.text.strip()}", file=sys.stderr)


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
        raise InputError(f'{script} is a copy. Move it to mine/, or give it its own Page("{name}").')
    raise InputError(
        f"{script} has {experiment['changes']}, so it is an experiment.\n"
        "The published figures were left alone. Choose one of these:\n"
        f"  make notebook NB={name}   runs the experiment into {experiment['folder']}\n"
        f"  make restore NB={name}    keeps your notebook there, and puts the published values back\n"
        f"  make adopt NB={name}      publishes your values, so that make replaces the figures"
    )


def _refuse_others_figures(script: Path, names: set[str]) -> None:
    """A copy of a notebook that was published must not replace the figures of the original."""
    if edits.committed(script) and names <= set(pairs.figures(script)):
        return
    for other in scripts():
        taken = names & set(pairs.figures(other))
        if taken and other != script:
            raise InputError(
                f"{script} would replace {figure_path(min(taken))}, which belongs to {other}. "
                f"Give its figures their own names, or take it out of {RECORD}."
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
    """Put the published parameters back, and say which edits remain. Those are not built."""
    is_as_published = True
    for script in chosen:
        was_experiment = experiments.restore(script)
        remaining = experiments.other_edits(script)
        if was_experiment and not remaining:
            _put_outputs_back(script)
        if was_experiment:
            print(f"{script.stem}: the published parameters are back. {RELOAD}")
        if remaining:
            print(f"{script.stem}: these edits remain, and `make` would publish them.")
            print("\n".join(f"    {line}" for line in remaining))
            print(f"`make reset NB={script.stem}` keeps your version in {edits.KEPT}, and undoes them.")
        if was_experiment or remaining:
            is_as_published = False
    if is_as_published:
        print("The parameters are the published ones.")


def _put_outputs_back(script: Path) -> None:
    """Take the committed pair, which is the same on every machine, or build it where git has none."""
    twin = script.with_suffix(".ipynb")
    text, executed = edits.committed(script), edits.committed(twin)
    if text and executed:
        publish({script: text, twin: executed})
    else:
        build(script)


def reset(chosen: list[Path], others: set[Path]) -> None:
    """Set aside every change to these notebooks, their figures and some `others`."""
    paths = set(others)
    for script in chosen:
        paths |= {script, script.with_suffix(".ipynb")}
        paths |= set(map(figure_path, _figures_ever(script)))
    folder = edits.set_aside(paths)
    for script in chosen:
        in_step.forget(script)
    if folder:
        print(f"Your version is kept in {folder}, and the published one is back. {RELOAD}")
    else:
        print("Nothing had changed.")


def _figures_ever(script: Path) -> set[str]:
    """The figures in a notebook, now or as committed. It is read as text, in case it is damaged."""
    twin = script.with_suffix(".ipynb")
    versions = [*_contents(twin), edits.committed(twin)]
    text = b"".join(filter(None, versions)).decode(errors="replace")
    return set(re.findall(r'"figure": "([^"]+)"', text))


def _chosen(names: list[str], among: list[Path]) -> list[Path]:
    return [named(name, among) for name in names] or scripts()


def main(arguments: list[str]) -> None:
    """Do what the arguments ask, as this module's first lines describe."""
    try:
        match arguments:
            case ["build", script]:
                build(Path(script))
            case ["run", name, *rest]:
                run(named(name, candidates()), rest)
            case ["restore", *names]:
                restore(_chosen(names, scripts()))
            case ["reset"]:
                reset(scripts(), DERIVED | {Path("figures")})
            case ["reset", name]:
                reset([named(name, scripts())], set())
            case ["adopt", *names]:
                experiments.adopt(_chosen(names, candidates()), candidates())
            case _:
                sys.exit(__doc__)
    except (InputError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main(sys.argv[1:])
