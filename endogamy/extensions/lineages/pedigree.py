"""Who descends from whom, in a run or in a user's own records."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from endogamy import checks
from endogamy.checks import InputError
from endogamy.engine.rules import FEMALE, MALE
from endogamy.extensions.lineages.joining import joined_lists
from endogamy.extensions.lineages.reading import lists_of_run
from endogamy.extensions.lineages.validation import (
    UNKNOWN,
    check_lives,
    fill_in_sex,
    for_each_person,
    parents_first,
    whole_numbers,
)
from endogamy.files import PathLike, atomic


class Pedigree:
    """People, numbered from 0, and their parents.

    Each argument has a value for each person, and becomes a read-only attribute. Up to a million people
    may be given in any order; more must be given parents first.

    Parameters
    ----------
    mother, father : array_like of int
        People's numbers, or -1 for a parent who is unknown and so unrelated to all others.
    sex : array_like of int, optional
        0 for female, 1 for male and -1 for unknown. A parent's is filled in.
    status : array_like, optional
        Needed only to sort people into classes.
    born, died : array_like, optional
        A person is alive from the time `born` (by default 0) until just before `died` (by default never).

    Attributes
    ----------
    order : numpy.ndarray
        Everyone's number, each after their parents.

    Examples
    --------
    >>> Pedigree(mother=[-1, -1, 0, 0], father=[-1, -1, 1, 1])  # a couple and their two children
    <Pedigree of 4 people>
    """

    def __init__(
        self,
        mother: ArrayLike,
        father: ArrayLike,
        *,
        sex: ArrayLike | None = None,
        status: ArrayLike | None = None,
        born: ArrayLike | None = None,
        died: ArrayLike | None = None,
    ) -> None:
        mother = checks.array("mother", mother, flat=True, may_be_empty=False)
        size = len(mother)
        father = for_each_person("father", father, size)
        sex = for_each_person("sex", sex, size, default=UNKNOWN)

        self.mother = whole_numbers("mother", mother, UNKNOWN, size - 1)
        self.father = whole_numbers("father", father, UNKNOWN, size - 1)
        self.sex = whole_numbers("sex", sex, UNKNOWN, MALE)
        self.status = for_each_person("status", status, size, default=np.nan)
        self.born = for_each_person("born", born, size, default=0)
        self.died = for_each_person("died", died, size, default=np.inf)

        check_lives(self.born, self.died)
        fill_in_sex(self.sex, self.mother, self.father)
        self.order = parents_first(self.mother, self.father)
        for array in vars(self).values():
            array.flags.writeable = False

    def __len__(self) -> int:
        return len(self.mother)

    def __repr__(self) -> str:
        return f"<Pedigree of {len(self):,} people>"

    @classmethod
    def from_runs(cls, runs: xr.Dataset, run: int | None = None) -> "Pedigree":
        """Read the pedigree of one run.

        Parameters
        ----------
        runs : xarray.Dataset
            What `simulate` gave for a model with ``pedigree=True``.
        run : int, optional
            The run's number. By default it is the first.

        Returns
        -------
        Pedigree

        Notes
        -----
        Time is counted in marriages. As in the model, a couple die when their children are born.
        Those who die single do so half-way between two marriages. Whoever takes the place of the dead
        or the childless is a full sibling of the agent whom it copies, and so may be born after its
        parents' death. The copy of a founder has no known parents, and is related to nobody.
        """
        return cls(**lists_of_run(runs, run))

    def alive(self, t: float | None = None) -> np.ndarray:
        """List the living.

        Parameters
        ----------
        t : float, optional
            The time. By default, list those who never die.

        Returns
        -------
        numpy.ndarray
            Their numbers, in ascending order.
        """
        if t is None:
            return np.flatnonzero(self.died == np.inf)
        t = checks.real("t", t, -np.inf, np.inf)
        return np.flatnonzero((self.born <= t) & (t < self.died))

    def after(self, earlier: "Pedigree") -> "Pedigree":
        """Give this pedigree a past: its founders become the survivors of an earlier one.

        Parameters
        ----------
        earlier : Pedigree
            It must leave as many of each sex as this one starts with. Two runs with the same seed,
            population and `achieved_sd` do so if the earlier is of clones. Without luck, their statuses
            agree too.

        Returns
        -------
        Pedigree
            People are renumbered, the earlier first. The last earlier birth is moved to time 0.

        Notes
        -----
        Founders are matched to survivors of their own sex in order of status, and keep their own status.
        Anyone who is born later to unknown parents is taken for the copy of a founder, as in a run with
        deaths, and gets the parents of a founder of the same status and sex. Villages play no part.
        """
        return Pedigree(**joined_lists(require(earlier), later=self))

    def to_frame(self) -> pd.DataFrame:
        """Make a table with a row for each person.

        Returns
        -------
        pandas.DataFrame
            With the columns mother, father, sex, status, born and died. ``Pedigree(**frame)`` reads it back.
        """
        names = ("mother", "father", "sex", "status", "born", "died")
        return pd.DataFrame({name: getattr(self, name) for name in names}).rename_axis("person")

    def to_fam(self, path: PathLike, overwrite: bool = False) -> None:
        """Write a PLINK .fam file, which has the six columns of a LINKAGE pedigree.

        They are family (always 1), person, father, mother, sex (1 male, 2 female) and phenotype.
        There 0 means unknown, so people are numbered from 1. The phenotype is left unknown.

        Parameters
        ----------
        path : path
            The file to write.
        overwrite : bool
            Replace a file of that name.
        """
        rows = pd.DataFrame(
            {
                "family": 1,
                "person": np.arange(len(self)) + 1,
                "father": self.father + 1,
                "mother": self.mother + 1,
                "sex": np.select([self.sex == MALE, self.sex == FEMALE], [1, 2], default=0),
                "phenotype": 0,
            }
        )
        with atomic(path, checks.flag("overwrite", overwrite)) as scratch:
            rows.iloc[self.order].to_csv(scratch, sep=" ", header=False, index=False, lineterminator="\n")


def require(pedigree: Any) -> Pedigree:
    """Refuse anything but a `Pedigree`."""
    if not isinstance(pedigree, Pedigree):
        raise InputError(
            f"Give a Pedigree, such as Pedigree.from_runs(runs), not a {type(pedigree).__name__}."
        )
    return pedigree
