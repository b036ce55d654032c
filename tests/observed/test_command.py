"""`endogamy measure`, as typed."""

import json

import pytest
from observed.samples import SHAPES, text

from endogamy.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(content, *options):
        (tmp_path / "data.csv").write_text(content, encoding="utf-8")
        return main(["measure", "data.csv", "--resamples", "20", *options]), *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    "order", [["Serf, Métayer,Petit noble,Élite"], ["Serf", "Métayer", "Petit noble", "Élite"]]
)
def test_json_stands_alone_and_notes_go_to_standard_error(run, order):
    content = text(SHAPES["cells"][0]) + "Serf,-9,12\n"
    status, out, err = run(content, "--weight", "n", "--json", "--missing", "-9", "--order", *order)
    result = json.loads(out)
    assert status == 0
    assert [result[name] for name in ("couples", "missing", "classes")] == [588, 12, 2]
    assert result["boundaries"] == ["Petit noble"]
    assert 0 < result["intervals"]["index"][0] < result["index"] < result["intervals"]["index"][1] <= 1
    assert "missing in row 18" in err


def test_an_undefined_correlation_is_null(run):
    content = "wife,husband\n1,1\n1,2\n"
    assert json.loads(run(content, "--json")[1])["correlation"] is None
    assert "Correlation  undefined" in run(content)[1]


def test_the_report(run):
    _, out, err = run(text(SHAPES["table"][0]), "--table")
    assert not err
    for line in (
        "588 used, 0 left out",
        "Classes      2",
        "Boundary     Petit noble\n",
        "Same status  57.0%",
    ):
        assert line in out


def test_labels_stay_text_and_a_plot_is_not_replaced_unasked(run, tmp_path):
    content = ",$\\bad{$,\x1b[2J\n$\\bad{$,300,1\n\x1b[2J,2,300\n"
    plot = tmp_path / "plot.png"
    plot.write_text("mine")
    status, out, err = run(content, "--table", "--plot", "plot.png")
    assert (status, out, plot.read_text()) == (1, "", "mine")
    assert "--overwrite" in err
    status, out, _ = run(content, "--table", "--plot", "plot.png", "--overwrite")
    assert status == 0
    assert "\x1b" not in out
    assert plot.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--wife", "bride"], "no column 'bride'"),
        (["--table", "--wife", "wife"], "no columns to name"),
        (["--bins", "1"], "bins must be"),
        (["--bins", "5", "--unordered"], "need an order"),
        (["--only", "wife"], "COL=VALUE"),
        (["--recode", "1"], "FROM=TO"),
        (["--recode", "1=2", "1=3"], "both"),
        (["--by", "year"], "no column 'year'"),
        (["--strength", "2"], "strength must be"),
        (["--plot", "data.csv", "--overwrite"], "names the data file"),
        (["--plot", "plot.doc"], "png"),
    ],
)
def test_errors_are_one_line(run, tmp_path, options, message):
    status, out, err = run("wife,husband\n1,2\n2,2\n", "--json", *options)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert message in err
    assert [path.name for path in tmp_path.iterdir()] == ["data.csv"]


def test_choosing_rows_and_parts(run):
    content = "id,sex,area,wife,husband\n1,F,n,a,a\n1,F,n,a,a\n1,M,n,a,a\n2,F,s,b,a\n3,M,s,b,b\n"
    options = ["--unordered", "--by", "area", "--only", "sex=F", "--couple-id", "id", "--json"]
    parts = json.loads(run(content, *options)[1])["by"]
    assert [(part["label"], part["couples"], part["same_status"]) for part in parts] == [
        ("n", 1, 1),
        ("s", 1, 0),
    ]


@pytest.mark.parametrize(
    "options",
    [
        ["--recode", "Duchess=Duke", ">=12=Earl"],
        ["--recode", "Duchess=Duke", "--recode", ">=12=Earl"],
        ["--recode", "Duchess=Duke,>=12=Earl"],
    ],
)
def test_recoding(run, options):
    content = "wife,husband\nDuchess,Duke\n>=12,Earl\n"
    result = json.loads(run(content, "--unordered", "--json", *options)[1])
    assert (result["levels"], result["same_status"]) == (["Duke", "Earl"], 1)
