"""`endogamy run`, `plot` and `figures`."""

import dataclasses
import re
from pathlib import Path

import pytest
import xarray as xr

from endogamy import InputError, Model, load, paper_model, simulate
from endogamy.cli import COMMANDS, main, options
from endogamy.model import parameters


@pytest.fixture
def endogamy(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, "".join(capsys.readouterr())

    return call


def test_run_saves_what_simulate_returns(endogamy):
    status, text = endogamy("run M1 --runs 2 --seed 1 --epsilon 4 --marriages 1e4 --out m1.nc")
    assert status == 0
    assert re.search(r"classes +20.00", text)
    xr.testing.assert_identical(load("m1.nc"), simulate(paper_model("M1", epsilon=4, marriages=10_000), 2, 1))


def test_run_says_when_chance_alone_gives_classes(endogamy):
    assert "Chance alone" in endogamy("run M3 --runs 1 --marriages 1000 --population 1000 --epsilon 4")[1]
    assert "Chance alone" not in endogamy("run M3 --runs 1 --marriages 1000")[1]


def test_every_parameter_has_a_flag(endogamy):
    model = Model(
        strategy="learning", inheritance="average", achieved_sd=0.5, epsilon=1, memory=5, levels=3,
        population=500, marriages=20, sample_every=7, rounding="floor", boundaries="fixed", edges="redraw",
        unwanted="anyone", mother_weight=0.7, female_distribution=(1, 2, 3), male_distribution=(3, 0, 1),
    )  # fmt: skip
    assert all(getattr(model, field.name) != field.default for field in dataclasses.fields(Model))
    flags = [
        f"--{name.replace('_', '-')}={re.sub('[() ]', '', str(value))}" for name, value in vars(model).items()
    ]
    assert endogamy("run --runs 1 --out all.nc " + " ".join(flags))[0] == 0
    assert Model.from_json(load("all.nc").attrs["model"]) == model
    _, usage = endogamy("run --help")
    for name, field in parameters().items():
        assert (f"--{name.replace('_', '-')} " in usage) == (field.metadata.get("kind") != "rule")


def test_an_own_rule_cannot_be_given_as_text(endogamy, monkeypatch):
    rule = dataclasses.field(default=None, metadata={"kind": "rule"})
    kind = dataclasses.make_dataclass("Ruled", [("accept", object, rule)])
    monkeypatch.setattr(options, "model_kinds", lambda: {"Model": Model, "Ruled": kind})
    monkeypatch.setattr(options, "parameters", lambda: {"accept": rule})
    assert "'--accept' is not understood" in endogamy("run M6 --accept 1")[1]
    with pytest.raises(InputError, match="a Python function"):
        options.parse_value("accept", "1")


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_is_listed_and_has_its_own_help(endogamy, command):
    assert re.search(rf"^ +{command} +\w", endogamy("--help")[1], re.MULTILINE)
    status, text = endogamy(f"{command} --help")
    assert (status, "examples:" in text) == (0, True)


def test_a_tilde_is_the_home_folder_where_the_shell_leaves_it(endogamy, monkeypatch):
    home = Path("home").absolute()
    home.mkdir()
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(home))
    (home / "list.json").write_text("[")
    assert endogamy("run --runs 1 --marriages 10 --out=~/m1.nc")[0] == 0
    assert "would replace" in endogamy("plot ~/m1.nc --out home/m1.nc --overwrite")[1]
    assert "is a file" in endogamy("figures ~/m1.nc --runs 0")[1]
    assert "cannot be read as JSON" in endogamy("sweep --settings ~/list.json")[1]
    assert "names the data file" in endogamy("measure ~/m1.nc --plot home/m1.nc --overwrite")[1]


def test_a_run_with_too_many_levels_to_summarise_ends_well(endogamy):
    status, text = endogamy("run M3 --levels 2001 --runs 1 --marriages 10 --out wide.nc")
    assert (status, "at most 2,000 levels" in text, "Saved to wide.nc" in text) == (0, True, True)
    assert load("wide.nc")["marriages"].sum() == 10


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run M0", "one of 'M1'"),
        ("run M6 --epsilom 4", "Did you mean '--epsilon'"),
        ("run M6 --epsilon four", "epsilon must be a number"),
        ("run M6 --epsilon nan", "whole number"),
        ("run M6 --runs 0", "runs must be"),
        ("run M6 --runs 99999999", "GB"),
        ("run M6 --out nowhere/m6.nc", "does not exist"),
        ("run M6 --marriages 1e12 --out notes.txt", "already exists"),
        ("plot missing.nc", "no file"),
        ("plot notes.txt", "not a netCDF-4 file"),
        ("figures notes.txt", "is a file"),
        ("figures new --runs 0", "runs must be"),
    ],
)
def test_bad_input_gets_a_message_and_changes_nothing(endogamy, line, message):
    Path("notes.txt").write_text("precious")
    status, text = endogamy(line)
    assert status != 0
    assert message in text
    assert [path.read_text() for path in Path().iterdir()] == ["precious"]


def test_plot_draws_stalled_runs_too_and_keeps_existing_pictures(endogamy):
    status, text = endogamy("run M6 --runs 2 --population 20 --out m6.nc")
    assert (status, text.count("warning: 2 of 2 runs ended")) == (0, 1)
    assert endogamy("plot m6.nc")[0] == endogamy("plot m6.nc --history --run 1 --out h.pdf")[0] == 0
    assert Path("m6.png").read_bytes().startswith(b"\x89PNG")
    assert Path("h.pdf").read_bytes().startswith(b"%PDF")
    assert "already exists" in endogamy("plot m6.nc")[1]
    assert "Choose one of 0, 10000" in endogamy("plot m6.nc --t 5 --out a.png")[1]
    assert "run must be" in endogamy("plot m6.nc --run 2 --out a.png")[1]
    assert "'png'" in endogamy("plot m6.nc --out a.doc")[1]
    assert "would replace" in endogamy("plot m6.nc --out m6.nc --overwrite")[1]
