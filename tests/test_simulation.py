"""What `simulate` promises: layout, seeds, stalls, limits and interruption."""

import _thread
import gc
import subprocess
import sys
import threading
import weakref

import numpy as np
import pytest
import xarray as xr

import endogamy
from endogamy import InputError, Model, StalledWarning, paper_model, simulate, simulation
from endogamy.engine.society import Society

MODEL = paper_model("M8", population=2000, marriages=2500, sample_every=1000)


def only(*statuses):
    return [float(status in statuses) for status in range(100)]


def test_the_layout_keeps_a_last_partial_window():
    runs = simulate(MODEL, runs=2)
    assert {name: array.dims for name, array in runs.items()} == {
        "marriages": ("run", "t", "wife", "husband"),
        "census": ("run", "t", "sex", "status"),
        "encounters": ("run", "t"),
        "completed": ("run",),
    }
    assert runs["t"].values.tolist() == [0, 1000, 2000, 2500]
    assert runs["sex"].values.tolist() == ["female", "male"]
    assert (runs["marriages"].sum(("wife", "husband")) == [0, 1000, 1000, 500]).all()


def test_a_run_depends_only_on_model_seed_and_number():
    five = simulate(MODEL, runs=5, seed=3, workers=1)
    xr.testing.assert_identical(five, simulate(MODEL, runs=5, seed=3, workers=4))
    xr.testing.assert_identical(five.isel(run=[0, 1]), simulate(MODEL, runs=2, seed=3))
    alone = simulate(MODEL, runs=1, seed=five["run_seed"][4])
    np.testing.assert_array_equal(alone["marriages"][0], five["marriages"][4])
    tables = [*five["marriages"].values, *simulate(MODEL, runs=5, seed=4)["marriages"].values]
    assert len({table.tobytes() for table in tables}) == 10


def test_a_result_can_be_made_again_from_itself():
    runs = simulate(MODEL.replace(male_distribution=np.arange(100)), runs=2, seed=2**63 - 1)
    assert runs.attrs["endogamy_version"] == endogamy.__version__
    xr.testing.assert_identical(runs, simulate(Model.from_json(runs.attrs["model"]), 2, runs.attrs["seed"]))


def test_sampling_does_not_change_the_history():
    coarse, fine = simulate(MODEL, runs=2), simulate(MODEL.replace(sample_every=50), runs=2)
    xr.testing.assert_equal(coarse["census"], fine["census"].sel(t=coarse["t"]))
    for name in ("marriages", "encounters"):
        np.testing.assert_array_equal(coarse[name].cumsum("t"), fine[name].cumsum("t")[:, [0, 20, 40, 50]])


def test_pausing_at_every_other_encounter_does_not_change_the_history(monkeypatch):
    expected = simulate(MODEL, runs=1)
    monkeypatch.setattr(simulation, "STRETCH", 2)
    xr.testing.assert_identical(expected, simulate(MODEL, runs=1))


@pytest.mark.parametrize("name", ["M4", "M5", "M6", "M9"])
def test_small_populations_stall_and_keep_what_they_recorded(name):
    with pytest.warns(StalledWarning, match="5 of 5 runs"):
        runs = simulate(paper_model(name, population=30), runs=5)
    xr.testing.assert_equal(runs["marriages"].sum(("t", "wife", "husband")), runs["completed"])
    assert (runs["census"].sum(("sex", "status")) == 30).all()
    assert not runs["encounters"].sel(t=100_000).any()


def test_sexes_too_far_apart_stall_under_the_interval_rule_but_learners_find_each_other():
    model = paper_model("M3", female_distribution=only(90), male_distribution=only(10), marriages=10)
    with pytest.warns(StalledWarning):
        assert simulate(model, runs=1)["completed"] == 0
    learners = simulate(model.replace(strategy="learning", memory=10**6), runs=1)
    assert learners["completed"] == 10
    assert learners["encounters"].sum() == 10**6 + 10


def test_a_slow_run_is_not_cut_off():
    rare = np.array(only(50)) / 1500
    model = paper_model("M3", female_distribution=only(90) + rare, male_distribution=only(10) + rare)
    runs = simulate(model.replace(marriages=5), runs=1)
    assert runs["completed"] == 5
    assert runs["encounters"].sum() > 20 * simulation.STRETCH


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"runs": 0}, "runs must be"),
        ({"runs": 2.5}, "runs must be"),
        ({"seed": -1}, "seed must be"),
        ({"seed": None}, "seed must be"),
        ({"workers": True}, "workers must be"),
        ({"progress": "no"}, "progress must be"),
        ({"model": "M6"}, "paper_model"),
        ({"runs": 10**8}, r"needs 16,6\d\d\.\d GB"),
        ({"model": Model(marriages=10**12, sample_every=1)}, "GB"),
    ],
)
def test_bad_requests_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        simulate(**{"model": MODEL} | arguments)


@pytest.mark.parametrize(
    "changes",
    [{}, {"pedigree": True, "mortality": 0.1}, {"villages": 4}, {"traits": 2}, {"discount": 0.1}],
    ids=str,
)
def test_a_run_frees_its_memory_without_the_garbage_collector(changes):
    model = paper_model("M3", population=200, **changes)
    gc.disable()
    try:
        society = simulation.society_of(model)(model, 0)
        society.stalled()  # which leaves a search under way
        array = weakref.ref(society.rng)
        del society
        assert array() is None
    finally:
        gc.enable()


def test_ctrl_c_stops_a_run_that_would_last_for_days(monkeypatch):
    workers, advance = [], Society.advance

    def interrupt_once(*arguments):
        if not workers:
            workers.append(threading.current_thread())
            _thread.interrupt_main()
        return advance(*arguments)

    monkeypatch.setattr(Society, "advance", interrupt_once)
    with pytest.raises(KeyboardInterrupt):
        simulate(Model(marriages=10**12, sample_every=2 * 10**9, levels=10), runs=1)
    workers[0].join(60)
    assert not workers[0].is_alive()


def test_an_error_in_a_worker_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(Society, "advance", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        simulate(MODEL, runs=3)


def test_the_progress_bar_shows_on_a_terminal_only(monkeypatch):
    for terminal in (True, False):
        monkeypatch.setattr(sys.stderr, "isatty", lambda terminal=terminal: terminal)
        assert simulation.progress_bar(10, " runs", None).disable is not terminal


def test_importing_loads_no_plotting_jupyter_dask_or_extension():
    heavy = {"matplotlib", "seaborn", "IPython", "dask", "distributed", "endogamy.extensions"}
    code = f"import sys, endogamy; print(*{heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []
