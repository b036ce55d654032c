"""Running a model many times, on all cores, into one dataset."""

import math
import warnings
from collections.abc import Callable

import numpy as np
import xarray as xr

from endogamy import checks
from endogamy._internal.releases import VERSION
from endogamy.checks import InputError, StalledWarning
from endogamy.engine.random import run_seed
from endogamy.engine.society import Society
from endogamy.model import Model
from endogamy.workers import count_workers, progress_bar, spread

MOST_RUNS = 10**9
MOST_SEED = 2**63 - 1

# Compiled code cannot be interrupted, so it returns after this many encounters: usually a
# millisecond's work. Nothing recorded depends on the number.
STRETCH = 2**17


def simulate(
    model: Model, runs: int = 50, seed: int = 0, workers: int | None = None, *, progress: bool | None = None
) -> xr.Dataset:
    """Run a model many times.

    Run k depends only on the model, the seed and k. To make it again alone, ask for one run with
    `seed=runs["run_seed"][k]`.

    Parameters
    ----------
    model : Model
        Such as `paper_model("M6")`.
    runs : int
        The number of runs.
    seed : int
        From 0 to 2**63 - 1.
    workers : int, optional
        The number of threads, by default one for each core. It does not change the result.
    progress : bool, optional
        Whether work that lasts over a second shows a bar. By default it does unless nobody is watching:
        the output is not a terminal, or a notebook is being run by papermill or nbval.

    Returns
    -------
    xarray.Dataset
        With time `t` counted in marriages, it holds:

        - `marriages` (run, t, wife, husband): counts in the window ending at t; zero at t = 0
        - `census` (run, t, sex, status): agents alive at t
        - `encounters` (run, t): encounters in the window, up to its last marriage
        - `completed` (run): marriages reached

        Its attributes hold the model (see `Model.from_json`), the seed and the package's version.

    Warns
    -----
    StalledWarning
        If a run ends early because no marriage is possible any more. Its later windows are empty and
        its census stays as it was.

    Examples
    --------
    >>> from endogamy import paper_model
    >>> runs = simulate(paper_model("M6"), runs=2)
    >>> runs["marriages"].shape
    (2, 11, 100, 100)
    """
    if not isinstance(model, Model):
        raise InputError(f"simulate needs a Model, such as paper_model('M6'), not {model!r:.60}.")
    runs = checks.whole("runs", runs, 1, MOST_RUNS)
    seed = checks.whole("seed", seed, 0, MOST_SEED)
    workers = min(count_workers(workers), runs)
    check_memory(model, runs, workers)
    results = allocate(model, runs)
    outgrown: dict[str, dict[int, np.ndarray]] = {}  # by variable and run: what did not fit its array

    def play_run(run: int, stopped: Callable[[], bool]) -> None:
        out = {name: array[run, ...] for name, array in results.items()}
        play(model, run_seed(seed, run), out, stopped)
        for name, array in out.items():
            if array.shape != results[name].shape[1:]:
                outgrown.setdefault(name, {})[run] = array

    with progress_bar(runs * model.marriages, " marriages", progress) as bar:

        def show_progress() -> None:
            married = int(results["completed"].sum())
            bar.update(married - bar.n)

        spread(play_run, range(runs), workers, show_progress)

    _warn_of_stalls(model, results["completed"])
    for name, longer in outgrown.items():
        results[name] = _padded(results[name], longer)
    return _dataset(model, seed, results)


def _warn_of_stalls(model: Model, completed: np.ndarray) -> None:
    stalled = int((completed < model.marriages).sum())
    if stalled:
        warnings.warn(
            f"{stalled} of {len(completed)} runs ended before {model.marriages:,} marriages, the first of "
            f"them after {completed.min():,}, because no marriage was possible any more. "
            "See 'completed'; a larger population lasts longer.",
            StalledWarning,
            stacklevel=3,
        )


def _never() -> bool:
    return False


def one_run(model: Model, seed: int, stopped: Callable[[], bool] = _never) -> xr.Dataset | None:
    """The same as `simulate(model, 1, seed).isel(run=0)`, on this thread and with no warning of a stall.

    `stopped` is asked now and then whether to give up, and if it says so the result is None.
    """
    out = {name: array[0, ...] for name, array in allocate(model, 1).items()}
    play(model, seed, out, stopped)
    if stopped():
        return None
    results = {name: array[np.newaxis] for name, array in out.items()}
    return _dataset(model, seed, results).isel(run=0)


def society_of(model: Model) -> type[Society]:
    """The class that plays a model."""
    if model._stand_in:
        raise InputError(f"To run this model, first define or import its class, {type(model).__name__}.")
    return model._society or Society


@np.errstate(over="ignore")  # the generator wraps round, of which NumPy warns when numba is switched off
def play(
    model: Model,
    seed: int,
    out: dict[str, np.ndarray],
    stopped: Callable[[], bool] = _never,
    end: int | None = None,
) -> None:
    """Play one run, and fill `out`, its share of `allocate`'s arrays.

    `stopped` is asked now and then whether to give up. `end` is the marriage after which nothing more
    happens, if that is before the model's last.
    """
    society = society_of(model)(model, seed)
    times = sample_times(model)
    if end is not None:
        times = np.minimum(times, end)

    married = 0
    refused = 0  # encounters since the last marriage
    stalled = False
    for sample, t in enumerate(times.tolist()):
        while married < t and not stalled:
            if stopped():
                return
            new, met = society.advance(out["marriages"][sample], t - married, STRETCH)
            if new:
                married += new
                out["completed"][...] = married
                out["encounters"][sample] += refused + met
                refused = 0
            if married < t:
                refused += STRETCH - met
                stalled = not new and society.stalled()
        if stalled and society.drifts:
            # What is recorded must not depend on when the stall was noticed, so we go back to its start.
            out["marriages"][:] = 0
            out["encounters"][:] = 0
            return play(model, seed, out, stopped, end=married)
        society.record(out, sample)


def sample_times(model: Model) -> np.ndarray:
    """The times at which a run is sampled: 0, every `sample_every` marriages, and the end."""
    return np.append(np.arange(0, model.marriages, model.sample_every), model.marriages)


def allocate(model: Model, runs: int) -> dict[str, np.ndarray]:
    """Zeros for each variable that the runs record, with the run as the first axis."""
    variables = society_of(model).variables(model)
    return {name: np.zeros((runs, *variable.shape), variable.dtype) for name, variable in variables.items()}


def check_memory(model: Model, runs: int, workers: int) -> None:
    """Refuse work that would not fit in memory: the results of `runs` runs, with `workers` under way."""
    society = society_of(model)
    recorded = 0
    for variable in society.variables(model).values():
        recorded += math.prod(variable.shape) * np.dtype(variable.dtype).itemsize
    checks.fits_in_memory(
        runs * recorded + workers * society.working_bytes(model),
        "Raise sample_every, or ask for fewer runs or levels. A sweep keeps only a summary of each run.",
    )


def _padded(usual: np.ndarray, longer: dict[int, np.ndarray]) -> np.ndarray:
    """A variable (run, x) with room for the runs that recorded more than was allocated. -1 fills the rest."""
    extra = max(map(len, longer.values())) - usual.shape[1]
    padded = np.pad(usual, ((0, 0), (0, extra)), constant_values=-1)
    for run, values in longer.items():
        padded[run, : len(values)] = values
    return padded


def _dataset(model: Model, seed: int, results: dict[str, np.ndarray]) -> xr.Dataset:
    variables = {}
    for name, variable in society_of(model).variables(model).items():
        variables[name] = (("run", *variable.dims), results[name], {"long_name": variable.description})

    runs = range(len(results["completed"]))
    scale = np.arange(model.levels)
    coords = {
        "run": np.array(runs),
        "run_seed": ("run", [run_seed(seed, run) for run in runs]),
        "t": ("t", sample_times(model), {"long_name": "marriages so far"}),
        "sex": ["female", "male"],
        "wife": scale,
        "husband": scale,
        "status": scale,
    }
    attrs = {"model": model.to_json(), "seed": seed, "endogamy_version": VERSION}
    return xr.Dataset(variables, coords, attrs)
