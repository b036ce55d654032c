"""A sweep's files: the table NAME.csv, its recipe NAME.csv.json and, until it ends, NAME.csv.journal."""

import hashlib
import itertools
import json
import os
from operator import itemgetter
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from endogamy.checks import InputError
from endogamy.files import PathLike, atomic, check_target
from endogamy.measures.runs import Rows
from endogamy.sweeps.journal import Journal
from endogamy.sweeps.labels import as_text
from endogamy.sweeps.plan import Plan
from endogamy.sweeps.reading import read_recipe
from endogamy.sweeps.rechecking import Play, find_edit, warn_unchecked
from endogamy.sweeps.recipes import Recipe, locate
from endogamy.sweeps.results import Results

CHECKSUM = "table_sha256"
REPLACE = "Choose another name, or replace it with --overwrite (overwrite=True in Python)."


class SavedResults(Results):
    """Results that are kept on disk as they come, and that start from what is already there.

    Use it in a `with` block, during which no other process can run the same sweep.
    """

    def __init__(self, plan: Plan, out: PathLike, overwrite: bool) -> None:
        if not isinstance(out, str | os.PathLike) or Path(out).suffix.lower() != ".csv":
            raise InputError(f"A sweep is saved as CSV. Give a file name that ends in .csv, not {out!r:.80}.")
        super().__init__(plan)
        self.path = check_target(out, overwrite=True)
        self.overwrite = overwrite
        self.recipe_path = Path(f"{self.path}.json")
        self.earlier: Recipe = {}  # of the finished table, if this sweep reads it back or extends it
        self.up_to_date = False
        self.resumable = True

    def __enter__(self) -> Self:
        self.journal = Journal(Path(f"{self.path}.journal"))
        try:
            self._read_journal()
            if self.path.exists() and not self.overwrite:
                self.earlier = self._recipe_of_table()
            self._check_targets()
            if self.earlier:
                self._read_table()
        except BaseException:
            self.journal.close()
            raise
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        self.journal.close()
        if error and self.resumable and self.journal.worth_keeping:
            files = f"{self.journal.path} and {self.path}" if self.earlier else self.journal.path
            error.add_note(
                f"{self.count:,} of {self.plan.jobs:,} runs are kept in {files}. "
                "Run the same sweep again to resume."
            )

    def recheck(self, play: Play) -> None:
        """Refuse saved runs that the user's code no longer gives."""
        try:
            edit = find_edit(self, play)
        except (InputError, ImportError, ConnectionError) as error:  # from a measure, or from a cluster
            if self.left:
                raise
            warn_unchecked(f"{error} So the runs in {self.path}")  # nothing will be mixed with them
            return
        if edit is None:
            return
        self.resumable = False
        file, remedy = self.path, REPLACE
        if self.journal.worth_keeping:
            file, remedy = self.journal.path, "Choose another name, or delete that file to start afresh."
        raise InputError(
            f"{file} holds runs that your code no longer gives: {edit}. Nothing was changed, so you can "
            f"go on if you undo your edit to the code or to what it reads. {remedy}"
        )

    def add(self, job: int, rows: Rows) -> None:
        """Take in the summary of one job, and write it to the journal."""
        self.journal.add(self.recipe, job, rows)
        super().add(job, rows)

    def table(self) -> pd.DataFrame:
        """The finished table, which is written to disk unless it came from there."""
        table = super().table()
        if self.up_to_date:
            table.attrs["endogamy_version"] = self.earlier.get("endogamy_version")
        else:
            self._save(table)
        self.journal.worth_keeping = False
        return table

    def _read_journal(self) -> None:
        refusal = (
            f"{self.journal.path} holds an unfinished sweep with other parameters: {{}}. "
            "Resume it as it was started, choose another name, or delete that file to start afresh."
        )
        for recipe, jobs in itertools.groupby(self.journal.read(), itemgetter(0)):
            _, places = locate(recipe, self.plan, refusal)
            for _, job, rows in jobs:
                run, setting = divmod(job, len(places))
                new_job = run * len(self.plan.models) + places[setting]
                super().add(new_job, rows)

    def _recipe_of_table(self) -> Recipe:
        """The recipe that describes the table on disk. See `_save` for why it may not be the latest."""
        latest = read_recipe(self.path)
        previous = latest.pop("extends", None)
        if isinstance(previous, dict) and previous.get(CHECKSUM) == _checksum(self.path):
            return previous
        return latest

    def _read_table(self) -> None:
        refusal = f"{self.path} holds a finished sweep with other parameters: {{}}. {REPLACE}"
        old, places = locate(self.earlier, self.plan, refusal)
        rows = self._read_rows(old)
        for setting, place in enumerate(places):
            saved = rows[old.starts[setting] : old.starts[setting + 1]]
            start = self.plan.starts[place]
            self.rows[start : start + len(saved)] = saved
        done_by_run_and_setting = self.done.reshape(self.plan.runs, len(self.plan.models))  # a view
        done_by_run_and_setting[: old.runs, places] = True
        same_settings = old.settings == self.plan.settings and old.rule_labels == self.plan.rule_labels
        self.up_to_date = same_settings and old.runs == self.plan.runs

    def _read_rows(self, old: Plan) -> np.ndarray:
        """The runs' summaries in the table on disk, without the columns that label them."""
        summary = list(self.plan.columns.names or ())
        floats = [name for name in summary if self.plan.columns[name].kind == "f"]
        table = pd.read_csv(
            self.path,
            header=0,
            names=["setting", *old.varied, "run", "seed", *summary],
            usecols=summary,
            converters=dict.fromkeys(floats, _read_float),
        )
        return table.to_records(index=False)

    def _check_targets(self) -> None:
        """Refuse to replace any file but this sweep's own, unless we may overwrite."""
        table_is_ours = bool(self.earlier) and self.path.exists()
        if not table_is_ours:
            check_target(self.path, self.overwrite)
        elif self.earlier.get(CHECKSUM) != _checksum(self.path):
            raise InputError(f"{self.path} has changed since this sweep wrote it. {REPLACE}")
        recipe_is_a_sweeps = bool(read_recipe(self.path))
        check_target(self.recipe_path, self.overwrite or recipe_is_a_sweeps)

    def _save(self, table: pd.DataFrame) -> None:
        """Two files cannot change at once. The recipe lands first, and carries that of any earlier table
        until the new one has landed too: after a crash in between, the journal makes the table again."""
        with atomic(self.path, self.overwrite or bool(self.earlier)) as scratch:
            _as_written(table, self.plan).to_csv(scratch, index=False, lineterminator="\n")
            recipe = self.recipe | {CHECKSUM: _checksum(scratch)}
            self._check_targets()
            self._write_recipe(recipe | {"extends": self.earlier})
        self._write_recipe(recipe)

    def _write_recipe(self, recipe: Recipe) -> None:
        with atomic(self.recipe_path) as scratch:
            scratch.write_text(json.dumps(recipe, indent=1) + "\n")


def _as_written(table: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """Whole numbers of classes, lists of weights as the command line takes them, and text as text."""
    table = table.astype({"classes": "Int64"})
    for name in table.columns[table.dtypes == "object"]:
        table[name] = table[name].map(_with_commas)
    for name in plan.rule_labels[0]:  # labels come from a grid, so every setting has them
        table[name] = table[name].map(_label_as_written)
    return table.rename(columns=as_text)


def _with_commas(cell: object) -> object:
    return ",".join(map(str, cell)) if isinstance(cell, tuple) else cell


def _label_as_written(label: object) -> object:
    return as_text(label) if isinstance(label, str) else label


def _read_float(text: str) -> float:
    """Python's parser is exact, which pandas's is not in every version."""
    return float(text or "nan")


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
