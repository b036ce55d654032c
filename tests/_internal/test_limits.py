"""Containers, batch jobs and services."""

import io
import os
import sys
from types import SimpleNamespace

import proclimits
import psutil
import pytest

from endogamy import InputError, checks, paper_model, simulate
from endogamy.workers import count_workers

MB = 10**6


def version_1(limit, used, cache, cores):
    return {
        "memory.limit_in_bytes": limit or 2**63 - 4096,
        "memory.usage_in_bytes": used,
        "memory.stat": f"total_inactive_file {cache}",
        "cpu.cfs_quota_us": int(cores * 100_000) or -1,
        "cpu.cfs_period_us": 100_000,
    }


def version_2(limit, used, cache, cores):
    return {
        "cgroup.controllers": "cpu memory",
        "memory.max": limit or "max",
        "memory.current": used,
        "memory.stat": f"inactive_file {cache}",
        "cpu.max": f"{int(cores * 100_000) or 'max'} 100000",
    }


@pytest.fixture(params=[version_1, version_2])
def job(request, tmp_path, monkeypatch):
    """Lay out Linux's control groups for a 64-core machine, with the limits on the group above ours."""
    if sys.platform != "linux":
        pytest.skip("only Linux has control groups")
    files = request.param
    kind, line = ("cgroup", "1:cpu,memory") if files is version_1 else ("cgroup2", "0:")
    for name, text in {
        "_PROC_SELF_CGROUP": f"{line}:/job/step",
        "_PROC_SELF_MOUNTINFO": f"2 1 0:1 / {tmp_path}/groups rw - {kind} {kind} rw,cpu,memory",
        "_SYS_CPU_ONLINE": "0-63",
    }.items():
        (tmp_path / name).write_text(text + "\n")
        monkeypatch.setattr(f"proclimits._cgroup.{name}", tmp_path / name)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)))
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=1000 * MB))

    def limit(memory=0, used=0, cache=0, cores=0):
        unlimited = files(0, used, cache, 0)
        for group, held in {
            "": unlimited,
            "job": files(memory, used, cache, cores),
            "job/step": unlimited,
        }.items():
            (tmp_path / "groups" / group).mkdir(exist_ok=True)
            for name, value in held.items():
                (tmp_path / "groups" / group / name).write_text(f"{value}\n")
        proclimits.clear_cache()

    yield limit
    proclimits.clear_cache()


@pytest.mark.parametrize(
    ("memory", "used", "cache", "spare"),
    [(0, 300, 0, 800), (500, 0, 0, 400), (500, 300, 0, 160), (500, 300, 200, 320), (1500, 0, 0, 800)],
)
def test_the_memory_check_heeds_a_limit_what_is_in_use_and_the_machine(job, memory, used, cache, spare):
    job(memory * MB, used * MB, cache * MB)
    checks.fits_in_memory(spare * MB - 1, "")
    with pytest.raises(InputError, match=rf"and {spare}\.0 MB can be spared\. Ask for less"):
        checks.fits_in_memory(spare * MB + 1, "Ask for less.")


@pytest.mark.parametrize(("quota", "workers"), [(0, 8), (0.2, 1), (2.5, 3), (4, 4), (32, 8)])
def test_the_workers_fit_the_cpu_quota_and_the_cores_allowed(job, quota, workers):
    job(cores=quota)
    assert (count_workers(None), count_workers(20)) == (workers, 20)


@pytest.mark.parametrize("progress", [None, True])
@pytest.mark.parametrize("kind", ["none", "closed", "logger"])
def test_simulate_needs_no_standard_error(monkeypatch, kind, progress):
    closed = io.StringIO()
    closed.close()
    stream = {"none": None, "closed": closed, "logger": SimpleNamespace(write=len, flush=list)}[kind]
    monkeypatch.setattr(sys, "stderr", stream)
    assert simulate(paper_model("M3", marriages=10), runs=1, progress=progress)["completed"] == 10


@pytest.mark.parametrize("fault", ["missing", "raising", "renamed", "another answer"])
def test_the_machines_own_limits_serve_if_proclimits_fails(job, monkeypatch, fault):
    job(memory=500 * MB, cores=2)
    for name in ("get_memory_budget", "get_cpu_limit"):
        if fault == "missing":
            monkeypatch.setitem(sys.modules, "proclimits", None)
        elif fault == "raising":
            monkeypatch.setattr(proclimits, name, lambda: 1 / 0)
        elif fault == "renamed":
            monkeypatch.delattr(proclimits, name)
        else:
            monkeypatch.setattr(proclimits, name, lambda: {"limit": 1})
    assert count_workers(None) == 8
    with pytest.raises(InputError, match=r"800\.0 MB can be spared"):
        checks.fits_in_memory(801 * MB, "")
