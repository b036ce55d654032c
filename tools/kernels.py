"""Executing a notebook with papermill, in this process and on this environment's kernel."""

import ast
import logging
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import click
import nbformat
import yaml
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from papermill import PapermillExecutionError, cli
from papermill.engines import NBClientEngine, papermill_engines

from endogamy.checks import InputError
from tools import pairs

SECONDS_BETWEEN_REPORTS = 5
LAST_CELL = """import sys as _sys
print({name: vars(module).get("__file__") for name, module in list(_sys.modules.items())
       if isinstance(module, type(_sys))})"""


class Executed(NamedTuple):
    """A notebook with its outputs, the files that it saved, and the file of each module that it imported."""

    notebook: NotebookNode
    files: dict[Path, bytes]
    modules: dict[str, str | None]


def _engine(label: str, check: Callable[[NotebookNode], None]) -> type:
    """papermill's own engine, which here checks each cell's output and reports now and then."""
    reported = time.monotonic()

    def after_cell(cell: NotebookNode, **_: Any) -> None:
        check(cell)

    class Engine(NBClientEngine):
        @classmethod
        def execute_managed_notebook(cls, manager: Any, kernel_name: str, **options: Any) -> Any:
            code = [index for index, cell in enumerate(manager.nb.cells[:-1]) if cell.cell_type == "code"]

            def before_cell(cell_index: int, **_: Any) -> None:
                nonlocal reported
                if cell_index in code and time.monotonic() - reported > SECONDS_BETWEEN_REPORTS:
                    print(f"{label}: cell {code.index(cell_index) + 1} of {len(code)}", flush=True)
                    reported = time.monotonic()

            return super().execute_managed_notebook(
                manager,
                kernel_name,
                on_cell_execute=before_cell,
                on_cell_executed=after_cell,
                extra_arguments=["--HistoryManager.enabled=False", "--log-level=CRITICAL"],
                **options,
            )

    return Engine


def _explanation(error: PapermillExecutionError) -> str:
    """Bad input needs only its message. Any other error gets its traceback."""
    if error.ename == "InputError":
        return error.evalue
    return "\n".join(error.traceback)


def execute(
    notebook: NotebookNode,
    scratch: Path,
    arguments: list[str],
    label: str,
    check: Callable[[NotebookNode], None] = lambda cell: None,
    stage: str = "ENDOGAMY_STAGE",
) -> Executed:
    """Run a notebook, with `arguments` such as `["-p", "epsilon", "4"]` for papermill's command line.

    `scratch` is an empty folder, and `label` names the notebook in messages. `check` sees each cell once it
    has run, and may raise an error to stop there. `stage` is the variable that tells `Page` where to save.
    """
    source, result, saved = scratch / "source.ipynb", scratch / "result.ipynb", scratch / "saved"
    cells = [*notebook.cells, nbformat.v4.new_code_cell(LAST_CELL)]
    nbformat.write(pairs.tidy(nbformat.v4.new_notebook(cells=cells)), source)
    papermill_engines.register("endogamy", _engine(label, check))
    logging.getLogger("asyncio").disabled = True  # after Ctrl-C it may print a traceback
    quietly = ["--no-progress-bar", "--no-request-save-on-cell-execute", "--log-level=ERROR"]
    settings = {
        stage: str(saved),
        "PYTHONSTARTUP": str(Path(__file__).with_name("startup.py")),
        "JUPYTER_PATH": str(Path(sys.prefix, "share", "jupyter")),
        "MATPLOTLIBRC": str(Path("notebooks/matplotlibrc").absolute()),  # that file says why
        # NumPy's AVX-512 routines round differently, and would change a few pixels of the committed figures.
        "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
    }
    try:
        with mock.patch.dict(os.environ, settings):
            command = [str(source), str(result), "--engine=endogamy", *quietly, *arguments]
            cli.papermill.main(command, standalone_mode=False)
    except click.Abort as error:
        raise KeyboardInterrupt from error
    except PapermillExecutionError as error:
        raise InputError(f"{label} failed.\n{_explanation(error)}") from error
    except (click.ClickException, yaml.YAMLError) as error:
        raise InputError(f"papermill cannot use these parameters: {error}") from error
    except (DeadKernelError, SystemExit) as error:
        raise InputError(f"{label} did not run to its end: its kernel was stopped.") from error
    executed = nbformat.read(result, 4)
    last = executed.cells.pop()
    if not last.outputs:
        raise InputError(f"{label} did not run to its end.")
    files = {path.relative_to(saved): path.read_bytes() for path in saved.rglob("*") if path.is_file()}
    printed = "".join(output.text for output in last.outputs)
    return Executed(executed, files, modules=ast.literal_eval(printed))
