"""A sweep's files: the table NAME.csv, its recipe NAME.csv.json and, until it ends, NAME.csv.journal."""

import hashlib
import json
import os
from pathlib import Path
from types import TracebackType
from typing import Any, Self

import pandas as pd

from endogamy.checks import InputError
from endogamy.files import PathLike, atomic, check_target
from endogamy.sweeps.journal import Journal
from endogamy.sweeps.plan import FORMAT, Plan, differences
from endogamy.sweeps.results import Results
from endogamy.sweeps.summary import COLUMNS, Rows

CHECKSUM = "table_sha256"


class SavedResults(Results):
    """Results that are kept on disk as they come, and that start from what is already there."""

    def __init__(self, plan: Plan, out: PathLike, overwrite: bool) -> None:
        if not isinstance(out, str | os.PathLike) or Path(out).suffix.lower() != ".csv":
            raise InputError(f"A sweep is saved as CSV. Give a file name that ends in .csv, not {out!r:.80}.")
        super().__init__(plan)
        self.path, self.overwrite, self.saved = check_target(out, overwrite=True), overwrite, False
        self.recipe_path = Path(f"{self.path}.json")

    def __enter__(self) -> Self:
        self.journal = Journal(Path(f"{self.path}.journal"), self.plan.recipe)
        try:
            self._restore()
        except BaseException:
            self.journal.close()
            raise
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> None:
        self.journal.close()
        if error and self.journal.worth_keeping:
            error.add_note(
                f"{self.count:,} of {self.plan.jobs:,} runs are kept in {self.journal.path}. "
                "Run the same sweep again to resume."
            )

    def add(self, job: int, rows: Rows) -> None:
        self.journal.add(job, rows)
        super().add(job, rows)

    def table(self) -> pd.DataFrame:
        """The finished table, which is written to disk unless it came from there."""
        table = super().table()
        if not self.saved:
            self._save(table)
        self.journal.worth_keeping = False
        return table

    def _restore(self) -> None:
        recipe = self._read_recipe()
        if recipe and self.path.exists() and not self.overwrite:
            if changed := differences(recipe, self.plan.recipe):
                fault = f"holds a finished sweep with other parameters: {changed}"
            elif recipe.get(CHECKSUM) != _checksum(self.path):
                fault = "has changed since this sweep wrote it"
            else:
                return self._read_table()
            raise InputError(
                f"{self.path} {fault}. Choose another name, or replace it with --overwrite "
                "(overwrite=True in Python)."
            )
        self._check_targets()
        for job, rows in self.journal.read():
            super().add(job, rows)

    def _read_recipe(self) -> dict[str, Any] | None:
        """The recipe beside the table, if a sweep wrote it."""
        try:
            recipe = json.loads(self.recipe_path.read_bytes())
        except (OSError, ValueError, RecursionError):
            return None
        return recipe if isinstance(recipe, dict) and recipe.get("format") == FORMAT else None

    def _check_targets(self) -> None:
        check_target(self.path, self.overwrite)
        check_target(self.recipe_path, self.overwrite or self._read_recipe() is not None)

    def _read_table(self) -> None:
        exact = {name: _read_float for name in COLUMNS.names or () if COLUMNS[name].kind == "f"}
        table = pd.read_csv(self.path, usecols=COLUMNS.names, converters=exact)
        for name in table:
            self.rows[name] = table[name]
        self.done[:], self.saved = True, True

    def _save(self, table: pd.DataFrame) -> None:
        """The recipe lands first: after a crash between the two, the journal makes the table again."""
        self._check_targets()
        with atomic(self.path, self.overwrite) as scratch:
            _as_written(table).to_csv(scratch, index=False, lineterminator="\n")
            with atomic(self.recipe_path) as recipe:
                recipe.write_text(
                    json.dumps(self.plan.recipe | {CHECKSUM: _checksum(scratch)}, indent=1) + "\n"
                )


def _as_written(table: pd.DataFrame) -> pd.DataFrame:
    """Whole numbers of classes, and lists of weights as the command line takes them."""
    lists = {
        name: column.map(lambda cell: ",".join(map(str, cell)) if isinstance(cell, tuple) else cell)
        for name, column in table.items()
        if column.dtype == object
    }
    return table.astype({"classes": "Int64"}).assign(**lists)


def _read_float(text: str) -> float:
    """Python's parser is exact, which pandas's is not in every version."""
    return float(text or "nan")


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
