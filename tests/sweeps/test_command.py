"""`endogamy sweep`, including a real Ctrl-C and a real kill."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

import endogamy
from endogamy.cli import main

SMALL = ["sweep", "M6", "--population", "2000", "--levels", "20", "--marriages", "1000"]


@pytest.fixture(autouse=True)
def in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def settings():
    return json.loads(Path("sweep.csv.json").read_text())["settings"]


def test_a_row_is_made_again_by_endogamy_run(capsys):
    assert main([*SMALL, "--vary", "epsilon=2,5", "--runs", "3", "--seed", "9"]) == 0
    printed, table = capsys.readouterr().out.splitlines(), pd.read_csv("sweep.csv")
    means = table.groupby("epsilon")[["classes", "index"]].mean().loc[5]
    assert list(map(float, printed[3].split())) == [1, 5, round(means.iloc[0], 1), round(means.iloc[1], 2), 0]
    assert printed[-1] == "The table, with 6 rows, is in sweep.csv."

    row = table.to_dict("records")[-1]
    alone = ["--epsilon", "5", "--runs", "1", "--seed", str(row["seed"]), "--out", "row.nc"]
    assert main(["run", *SMALL[1:], *alone]) == 0
    last = endogamy.load("row.nc").isel(run=0, t=-1)
    assert last["encounters"] == row["encounters"]
    assert float(endogamy.spouse_gap(last["marriages"])) == pytest.approx(row["gap"])


@pytest.mark.parametrize(
    ("populations", "opening"),
    [("100,200", "Chance alone"), ("100,200,9000", "A caution for 2 of the 3 settings."), ("9000", None)],
)
def test_it_says_once_that_chance_gives_classes_in_small_settings(capsys, populations, opening):
    command = ["sweep", "M3", "--marriages", "50", "--vary", f"population={populations}", "--runs", "1"]
    for _ in range(2):  # when it is read back, too
        assert main(command) == 0
        printed = capsys.readouterr().out
        assert printed.count("Chance alone gives classes") == (opening is not None)
        assert printed.splitlines()[2 + len(settings())].startswith(opening or "The table")


@pytest.mark.parametrize(
    ("flag", "values"),
    [
        ("epsilon=4, 9", [4, 9]),
        ("epsilon=2:4", [2, 3, 4]),
        ("epsilon=9:0:-4,19", [9, 5, 1, 19]),
        ("achieved-sd=0:0.4:0.1", [0, 0.1, 0.2, 0.3, 0.4]),
        ("memory=1e2:3e2:1e2", [100, 200, 300]),
        ("strategy = rational,learning", ["rational", "learning"]),
        ("model=m1,M9", ["M1", "M9"]),
    ],
)
def test_values_and_ranges(flag, values):
    assert main([*SMALL, "--vary", flag, "--runs", "1"]) == 0
    assert [value for setting in settings() for value in setting.values()] == values


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_settings_from_a_file(encoding):
    listed = [{"epsilon": 4}, {"male_distribution": [1.0, 0.5] * 10}]
    Path("s.json").write_text(json.dumps(listed, indent=2), encoding=encoding, newline="\r\n")
    assert (
        main([*SMALL, "--settings", "s.json", "--runs", "1", "--sample-every", "500", "--every-sample"]) == 0
    )
    assert settings() == listed
    table = pd.read_csv("sweep.csv")
    assert table[["epsilon", "t"]].values.tolist() == [[4, 500], [4, 1000], [9, 500], [9, 1000]]
    assert table["male_distribution"].iloc[-1] == ",".join(["1.0,0.5"] * 10)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["epsilon"], "needs a name and values"),
        (["epsilom=4"], "Did you mean 'epsilon'?"),
        (["epsilon=4,,9"], "must be a number"),
        (["epsilon=4.5"], "whole number"),
        (["epsilon=4", "epsilon=9"], "varied twice"),
        (["seed=1,2"], "has its own seed"),
        (["male_distribution=1,2"], "with --settings"),
        (["epsilon=0:1e18"], "at most 100,000 settings"),
        (["epsilon=0:1e999"], "at most 100,000 settings"),
        *(([f"epsilon={bad}"], "A range is") for bad in ["9:4", "1:5:0", "1:", "1:2:3:4", "0:inf", "nan:1"]),
    ],
)
def test_bad_flags(capsys, flags, message):
    assert main([*SMALL, *(f"--vary={flag}" for flag in flags)]) == 1
    assert message in capsys.readouterr().err
    assert not os.listdir()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--vary", "epsilon=4,9", "--epsilon", "3"], "because epsilon is varied"),
        (["--vary", "model=M6,M9", "--achieved-sd", "3"], "as in --vary achieved-sd=3"),
        (["--settings", "absent.json"], "no file 'absent.json'"),
    ],
)
def test_flags_that_cannot_take_effect(capsys, flags, message):
    assert main([*SMALL, *flags]) == 1
    assert message in capsys.readouterr().err
    assert not os.listdir()


def test_a_flag_fills_in_for_the_settings_that_lack_it():
    Path("s.json").write_text('[{"epsilon": 4}, {"memory": 50}]')
    assert main([*SMALL, "--settings", "s.json", "--epsilon", "3", "--runs", "1"]) == 0
    assert pd.read_csv("sweep.csv")["epsilon"].tolist() == [4, 3]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "cannot be read as JSON"),
        (b"epsilon\n4\n9\n", "line 1 column 1"),
        (b"\x89PNG\xff\xfe", "cannot be read as JSON"),
        pytest.param(b"[" * 100_000, "cannot be read as JSON", id="deep"),
        (b'{"epsilon": [4], "epsilon": [9]}', "given twice"),
        (b'[{"epsilon": "4"}]', "whole number"),
        (b'[{"\\u001b[2J": 4}]', r"\x1b[2J"),
        (b"4", "must be a grid"),
    ],
)
def test_bad_files(capsys, content, message):
    Path("s.json").write_bytes(content)
    assert main([*SMALL, "--settings", "s.json"]) == 1
    assert message in capsys.readouterr().err
    assert os.listdir() == ["s.json"]


def test_the_command_extends_a_finished_sweep(runs):
    assert main([*SMALL, "--vary", "epsilon=2,5", "--runs", "2"]) == 0
    larger = [*SMALL, "--vary", "epsilon=2:5", "--runs", "3"]
    assert (main(larger), runs.count) == (0, 12)
    assert main([*larger, "--out", "fresh.csv"]) == 0
    assert Path("sweep.csv").read_bytes() == Path("fresh.csv").read_bytes()


def test_a_log_gets_lines_of_progress_at_ever_longer_gaps(runs, monkeypatch, capsys):
    def spread(do, jobs, _, tick):
        for job in jobs:
            do(job, bool)
            tick()

    monkeypatch.setattr("endogamy.sweeps.running.spread", spread)
    monkeypatch.setattr("endogamy.sweeps.progress.time", SimpleNamespace(monotonic=lambda: 5.0 * runs.count))
    assert main([*SMALL, "--vary", "epsilon=2,5", "--runs", "5"]) == 0
    assert capsys.readouterr().err.splitlines() == [
        "2 of 10 runs done after 00:10; time left: 00:40",
        "4 of 10 runs done after 00:20; time left: 00:30",
        "8 of 10 runs done after 00:40; time left: 00:10",
    ]
    model = endogamy.paper_model("M3", marriages=100)
    endogamy.sweep(model, {}, 4, progress=False)
    assert not capsys.readouterr().err
    monkeypatch.setattr(sys, "stderr", None)
    endogamy.sweep(model, {}, 4)
    assert not capsys.readouterr().out


# The command itself, except that after argv[1] runs the next ones last until they are stopped.
HANGING = """
import itertools, signal, sys, time
from endogamy import cli, sweeps

def summarise(*arguments, real=sweeps.running.summarise_run, count=itertools.count(1)):
    if next(count) > int(sys.argv[1]):
        while not arguments[-1]():  # stopped()
            time.sleep(0.01)
    return real(*arguments)

sweeps.running.summarise_run = summarise
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.exit(cli.main(sys.argv[2:]))
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
def test_the_same_command_resumes_after_kill_and_ctrl_c(capsys):
    command = [*SMALL, "--vary", "epsilon=2,5", "--runs", "10", "--workers", "2"]
    journal = Path("sweep.csv.journal")

    def stop(how, after, total):
        words = [sys.executable, "-c", HANGING, str(after), *command]
        with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
            try:
                deadline = time.monotonic() + 300
                while not (journal.exists() and journal.read_bytes().count(b"\n") == total):
                    assert process.poll() is None
                    assert time.monotonic() < deadline
                    time.sleep(0.02)
                assert main(command) == 1
                assert "Another process is running" in capsys.readouterr().err
                process.send_signal(how)
                return process.communicate(timeout=300)[1], process.returncode
            finally:
                process.kill()

    assert stop(signal.SIGKILL, after=6, total=6) == ("", -signal.SIGKILL)
    message, status = stop(signal.SIGINT, after=7, total=13)
    assert (status, len(message.splitlines())) == (130, 1)
    assert "of 20 runs are kept in sweep.csv.journal" in message

    assert main([*command, "--seed", "1"]) == 1
    assert "seed was 0 and is now 1" in capsys.readouterr().err
    assert main(command) == main([*command, "--out", "unbroken.csv"]) == 0
    assert Path("sweep.csv").read_bytes() == Path("unbroken.csv").read_bytes()
    assert not journal.exists()
