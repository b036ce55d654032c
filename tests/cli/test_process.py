"""The command as a process: its start, Ctrl-C, and streams that are missing."""

import os
import subprocess
import sys

import pytest

# `python -m endogamy run`, with a command whose module is the given text.
WITH_COMMAND = """
import atexit, runpy, signal, sys, time, types

def ctrl_c():
    signal.raise_signal(signal.SIGINT)

class Finaliser:
    __del__ = lambda self: ctrl_c()

def extension_module():
    "Do as a compiled module does when its import is interrupted."
    try:
        ctrl_c()
    except KeyboardInterrupt:
        sys.excepthook(*sys.exc_info())
    raise ImportError("numpy failed to import")

def add_parser(commands):
    exec(loading)
    commands.add_parser("run").set_defaults(action=work)

def work(args):
    try:
        exec(action)
    finally:
        print("tidied", file=sys.stderr)

before, loading, action = sys.argv[1:]
sys.argv[1:] = ["run"]
sys.modules["endogamy.cli.run"] = types.SimpleNamespace(add_parser=add_parser)
signal.signal(signal.SIGINT, signal.default_int_handler)
exec(before)
runpy.run_module("endogamy", run_name="__main__")
"""


def run(before="", loading="", action="", **options):
    words = [sys.executable, "-c", WITH_COMMAND, before, loading, action]
    done = subprocess.run(words, stderr=subprocess.PIPE, text=True, **options)
    return done.returncode, done.stderr.split()


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_and_version_import_nothing_heavy(flag):
    words = [sys.executable, "-X", "importtime", "-m", "endogamy", flag]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "endogamy" in done.stdout
    assert imported & {"argparse", "numba", "numpy", "pandas", "xarray", "matplotlib"} == {"argparse"}


@pytest.mark.parametrize(
    ("moment", "said"),
    [
        ({"loading": "extension_module()"}, []),
        ({"action": "ctrl_c()"}, ["tidied", "Interrupted."]),
        ({"action": "extension_module()"}, ["tidied", "Interrupted."]),
        ({"action": "Finaliser()\nfor _ in range(3000): time.sleep(0.01)\nprint('on', file=sys.stderr)"},
         ["tidied", "Interrupted."]),
        ({"action": "atexit.register(ctrl_c)"}, ["tidied"]),
    ],
    ids=["loading", "working", "importing", "finalising", "exiting"],
)  # fmt: skip
def test_ctrl_c_ends_the_command_without_a_traceback(moment, said):
    assert run(**moment) == (130, said)


def test_a_background_job_goes_on_ignoring_ctrl_c():
    assert run("signal.signal(signal.SIGINT, signal.SIG_IGN)", "ctrl_c()", "ctrl_c()") == (0, ["tidied"])


def test_a_command_needs_no_streams():
    assert run("sys.stdout = sys.stderr = None", action="sys.stdout.write('\\u540d')") == (0, [])


@pytest.mark.skipif(sys.platform == "win32", reason="Windows reports a closed pipe as another error")
def test_output_that_nobody_reads_is_dropped_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe:
        assert run(action="print('result')", stdout=pipe) == (141, ["tidied"])
