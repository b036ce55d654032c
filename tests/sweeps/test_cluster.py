"""Sweeps on a real Dask scheduler with two worker processes, all on this machine's loopback address."""

import json
import os
import random
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack
from types import ModuleType, SimpleNamespace

import distributed
import pandas as pd
import pytest

from endogamy import InputError, paper_model
from endogamy.cli import main
from endogamy.engine import amending, steps
from endogamy.extensions.noise import Noise
from endogamy.measures.runs import summarise_run
from endogamy.sweeps import cluster, sweep
from endogamy.sweeps.plan import Plan
from endogamy.sweeps.results import Results
from endogamy.sweeps.same_code import expected_by

SMALL = paper_model("M8", population=2000, levels=20, epsilon=3, marriages=1000, sample_every=500)
REQUEST = {"model": SMALL, "settings": {"epsilon": [2, 5], "memory": [20, 200]}, "runs": 25, "seed": 4}
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

pytestmark = pytest.mark.slow


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    """Start a Dask process, which ends with this module's tests."""
    folder = tmp_path_factory.mktemp("dask")
    with ExitStack() as stack:

        def start(*words):
            command = [sys.executable, "-m", "dask", *words, *LOOPBACK]
            process = stack.enter_context(subprocess.Popen(command, cwd=folder))
            stack.callback(process.kill)
            return process

        yield folder, start


def open_cluster(started, name):
    folder, start = started
    scheduler, file = start("scheduler", "--port", "0", "--scheduler-file", name), folder / name
    wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
    address = json.loads(file.read_text())["address"]
    assert address.startswith("tcp://127.0.0.1:")
    return scheduler, address


@pytest.fixture(scope="module")
def shared(started):
    _, address = open_cluster(started, "shared.json")
    with distributed.Client(address, timeout=300, set_as_default=False) as client:
        yield SimpleNamespace(address=address, client=client, workers={})


@pytest.fixture
def dask(started, shared, monkeypatch):
    """The shared cluster, brought back up to two workers."""
    monkeypatch.setattr(cluster, "WAIT_FOR_SCHEDULER", 300)
    while len(shared.workers) < 2:
        name = f"worker-{time.monotonic_ns()}"
        options = ["--name", name, "--nthreads", "1", "--no-nanny", "--local-directory", name]
        shared.workers[name] = started[1]("worker", shared.address, *options)
    wait_for(lambda: set(names(shared.client).values()) == set(shared.workers))
    return shared


def names(client):
    return {address: worker["name"] for address, worker in client.scheduler_info()["workers"].items()}


def after_runs(monkeypatch, count, act):
    """Call `act` when a sweep takes in its result number `count`."""
    add = Results.add

    def add_and_act(self, *arguments):
        add(self, *arguments)
        if self.count == count:
            monkeypatch.setattr(Results, "add", add)
            act()

    monkeypatch.setattr(Results, "add", add_and_act)


def ctrl_c():
    raise KeyboardInterrupt


def test_the_command_line_writes_the_same_file_on_a_cluster(dask, tmp_path):
    command = ["sweep", "M6", "--marriages", "3000", "--vary", "epsilon=4,9", "--runs", "5", "--out"]
    assert main([*command, str(tmp_path / "local.csv")]) == 0
    assert main([*command, str(tmp_path / "dask.csv"), "--scheduler", dask.address]) == 0
    assert (tmp_path / "dask.csv").read_bytes() == (tmp_path / "local.csv").read_bytes()


def test_own_rules_reach_workers_that_lack_their_functions(dask):
    model = SMALL.replace(accept=lambda sex, aspiration, suitor: suitor >= aspiration - len(sex))
    rules = {"paper": None, "lower": lambda sex, a, b: min(a, b)}
    request = {"model": model, "settings": {"inherit": rules}, "runs": 2}
    here = sweep(**request)  # first, so that the workers find the loop compiled
    pd.testing.assert_frame_equal(sweep(**request, client=dask.client), here)
    assert here["inherit"].unique().tolist() == ["paper", "lower"]


def test_workers_never_run_without_an_amendment_that_was_made_here(dask, monkeypatch):
    monkeypatch.setitem(amending._amendments, Noise, amending._amendments[Noise].copy())

    @steps.decide.then(Noise)
    def forbid(noise, run, willing, chooser, aspiration, suitor):
        return False

    with pytest.raises(ImportError, match=r"lacks your amendment decide\.then\(Noise\)"):
        sweep(SMALL.replace(love=0.1), {}, 1, client=dask.client)


def test_a_sweep_with_own_measures_begun_on_a_cluster_resumes_here(dask, monkeypatch, tmp_path):
    top = 15
    request = REQUEST | {"runs": 5, "measures": {"top": lambda run: run["census"][-1, :, top:].sum()}}
    after_runs(monkeypatch, 12, ctrl_c)
    with pytest.raises(KeyboardInterrupt) as caught:
        sweep(**request, client=dask.client, out=tmp_path / "t.csv")
    assert "12 of 20 runs are kept" in caught.value.__notes__[0]
    assert dask.client.status == "running"
    pd.testing.assert_frame_equal(
        sweep(**request, out=tmp_path / "t.csv"), sweep(**request), check_exact=True
    )


def test_saved_runs_are_checked_on_the_cluster_which_computed_them(dask, tmp_path):
    def set_cut(value):
        dask.client.run(lambda: os.environ.update(CUT=value))

    measures = {"cut": lambda run: int(os.environ["CUT"]), "chance": lambda run: random.random()}
    request = REQUEST | {"runs": 1, "measures": measures, "client": dask.client, "out": tmp_path / "t.csv"}
    set_cut("3")
    table = sweep(**request)
    with pytest.warns(UserWarning, match="'chance' is random or timed"):
        pd.testing.assert_frame_equal(sweep(**request), table)
    set_cut("4")
    with pytest.raises(InputError, match="'cut' was saved as 3 and is now 4"):
        sweep(**request)


def test_a_finished_table_opens_with_a_warning_once_its_cluster_is_gone(dask, tmp_path):
    request = REQUEST | {"runs": 1, "measures": {"one": lambda run: 1}, "out": tmp_path / "t.csv"}
    with distributed.Client(dask.address, timeout=300, set_as_default=False) as client:
        table = sweep(**request, client=client)
    with pytest.warns(UserWarning, match="client must be an open.* could not be checked"):
        pd.testing.assert_frame_equal(sweep(**request, client=client), table)


@pytest.mark.parametrize("who", ["worker", "scheduler"])
def test_another_python_is_named_before_any_code_is_sent(dask, monkeypatch, who):
    versions = dask.client.get_versions()
    other = versions["scheduler"] if who == "scheduler" else next(iter(versions["workers"].values()))
    other["host"]["python"] = "3.9.1.final.0"
    monkeypatch.setattr(dask.client, "get_versions", lambda: versions)
    monkeypatch.setattr(dask.client, "submit", None)
    with pytest.raises(ImportError, match=f"The Dask {who}.* has Python 3.9, and this sweep has Python 3.1"):
        sweep(**REQUEST, client=dask.client)


def test_measures_that_fail_on_a_cluster_are_explained(dask, monkeypatch, tmp_path):
    (tmp_path / "only_here.py").write_text("def top(run):\n    return 1")
    monkeypatch.syspath_prepend(tmp_path)
    lock = threading.Lock()
    for measure, kind, message in [
        (lambda run: 1 / 0, InputError, "the measure 'top' raised ZeroDivisionError"),
        (lambda run: lock.locked(), InputError, "cannot be sent to the Dask workers"),
        (__import__("only_here").top, ImportError, "lacks something that this sweep uses: .*only_here"),
    ]:
        with pytest.raises(kind, match=message):
            sweep(**REQUEST, measures={"top": measure}, client=dask.client)


def test_runs_go_on_if_dask_drops_its_worker_state(monkeypatch):
    monkeypatch.setattr(distributed, "get_worker", lambda: SimpleNamespace(address="here"))
    plan = Plan(**REQUEST, every_sample=False)
    packed = cluster._pack([plan.task(0)], expected_by(plan))
    assert cluster.play_batch(packed) == [summarise_run(*plan.task(0), bool)]


def test_a_worker_with_an_older_copy_of_a_helper_is_named(monkeypatch):
    monkeypatch.setattr(distributed, "get_worker", lambda: SimpleNamespace(address="here"))
    helpers = ModuleType("helpers")
    monkeypatch.setitem(sys.modules, "helpers", helpers)
    exec("def top(run): return 2\ndef measure(run): return top(run)", vars(helpers))
    plan = Plan(**REQUEST, every_sample=False, measures={"top": helpers.measure})
    packed = cluster._pack([plan.task(0)], expected_by(plan))
    assert cluster.play_batch(packed)[0][0][-1] == 2
    exec("def top(run): return 1", vars(helpers))
    with pytest.raises(ImportError, match=r"worker at here has another version of helpers\.top"):
        cluster.play_batch(packed)


def test_a_class_from_a_notebook_is_the_same_code_on_a_worker(dask):
    class Top:
        def value(self):
            return 3

        def __call__(self, run):
            return self.value()

    table = sweep(**REQUEST | {"runs": 1}, measures={"top": Top()}, client=dask.client)
    assert table["top"].tolist() == [3] * 4


def test_ctrl_c_frees_the_workers_from_runs_that_would_take_hours(dask, monkeypatch):
    def busy():
        return sum(dask.client.run(lambda dask_worker: len(dask_worker.active_keys)).values())

    def interrupt_when_busy(_):
        yield 2
        wait_for(lambda: busy() == 2)
        ctrl_c()

    wait_for(lambda: not busy())
    monkeypatch.setattr(cluster, "_threads", interrupt_when_busy)
    with pytest.raises(KeyboardInterrupt):
        sweep(paper_model("M3", marriages=10**12, sample_every=2 * 10**9), {}, 6, client=dask.client)
    wait_for(lambda: not busy())


def test_a_worker_with_another_version_is_named(dask, monkeypatch):
    monkeypatch.setattr(cluster, "VERSION", "0.1")
    with pytest.raises(ImportError, match=r"worker at tcp://127.0.0.1:\d+ has endogamy 1.*needs 0.1"):
        sweep(**REQUEST, client=dask.client)


def test_a_worker_without_the_package_is_named(dask):
    def hide(dask_worker):
        from importlib import metadata
        from unittest import mock

        dask_worker.hidden = mock.patch.object(metadata, "version", side_effect=metadata.PackageNotFoundError)
        dask_worker.hidden.start()

    dask.client.run(hide)
    try:
        with pytest.raises(ImportError, match="has no endogamy installed"):
            sweep(**REQUEST, client=dask.client)
    finally:
        dask.client.run(lambda dask_worker: dask_worker.hidden.stop())


def test_the_table_equals_the_local_one_though_a_worker_is_killed_midway(dask, monkeypatch):
    def kill_the_busier_worker():
        running, held = dask.client.processing(), dask.client.has_what()
        victim = max(running, key=lambda address: len(running[address]) + len(held[address]))
        assert len(running[victim]) + len(held[victim]) > 1
        process = dask.workers.pop(names(dask.client)[victim])
        process.kill()
        process.wait()

    expected = sweep(**REQUEST, every_sample=True)
    after_runs(monkeypatch, 30, kill_the_busier_worker)
    table = sweep(**REQUEST, every_sample=True, scheduler=dask.address)
    assert len(dask.workers) == 1
    pd.testing.assert_frame_equal(table, expected, check_exact=True)


def test_a_scheduler_without_workers_and_one_that_dies_are_reported(started, monkeypatch):
    scheduler, address = open_cluster(started, "empty.json")
    monkeypatch.setattr(cluster, "WAIT_FOR_SCHEDULER", 300)
    with monkeypatch.context() as patch:
        patch.setattr(cluster, "WAIT_FOR_WORKERS", 0)
        with pytest.raises(ConnectionError, match="has had no workers"):
            sweep(**REQUEST, scheduler=address)

    with distributed.Client(address, timeout=300, set_as_default=False) as client:

        def kill_the_scheduler():
            scheduler.kill()
            wait_for(lambda: client.status != "running")

        results = Results(Plan(**REQUEST, every_sample=False, workers=1))
        with pytest.raises(ConnectionError, match="scheduler has stopped"):
            cluster.distribute(client, results, kill_the_scheduler)


def test_an_unreachable_scheduler_is_reported_and_leaves_no_file(monkeypatch, tmp_path):
    monkeypatch.setattr(cluster, "WAIT_FOR_SCHEDULER", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and never listening
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(ConnectionError, match=f"No Dask scheduler answered at {address}"):
            sweep(**REQUEST, scheduler=address, out=tmp_path / "t.csv")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "address", ["", 8786, "tcp://127.0.0.1", "http://127.0.0.1:0", "127.0.0.1:port", "127.0.0.1:99999"]
)
def test_what_is_not_an_address_is_refused(address):
    with pytest.raises(InputError, match="must be an address"):
        sweep(**REQUEST, scheduler=address)


def test_what_is_not_a_client_is_refused():
    with pytest.raises(InputError, match="use scheduler="):
        sweep(**REQUEST, client="an address")


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ImportError, match=r"endogamy\[dask\]"):
        sweep(**REQUEST, client=object())
