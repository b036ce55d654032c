"""The examples in the README and the manual run, and print what the pages say."""

import dataclasses
import doctest
import re
import shlex
from pathlib import Path

import pytest

from endogamy import Model, cli

ROOT = Path(__file__).parents[2]
PAGES = {
    path: path.read_text(encoding="utf-8") for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
}
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(PAGES[page])], ids=lambda p: p.stem)
def test_examples(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, block in BLOCK.findall(PAGES[page]):
        if language == "python":
            exec(compile(block, page.name, "exec"), names)
            continue
        for example in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
            command, _, shown = example.partition("\n")
            program, *arguments = shlex.split(command, comments=True)
            capsys.readouterr()
            assert (program, cli.main(arguments)) == ("endogamy", 0), command
            printed, loosely = capsys.readouterr().out, doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
            assert not shown.strip() or doctest.OutputChecker().check_output(shown, printed, loosely), printed


def test_the_readmes_commands(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("couples.csv").write_text("her_rank,his_rank\n" + "1,1\n1,2\n2,1\n2,2\n3,3\n" * 100)
    commands = re.findall(r"^\.venv/bin/endogamy (.*)", PAGES[ROOT / "README.md"], re.MULTILINE)
    assert [cli.main(shlex.split(command, comments=True)) for command in commands] == [0, 0]
    printed = capsys.readouterr().out
    assert "with 450 rows" in printed
    assert "500 used" in printed


def test_the_model_description_has_every_parameter_with_its_default():
    for field in dataclasses.fields(Model):
        default = repr(field.default).replace("'", '"')
        assert f"| `{field.name}` | `{default}` |" in PAGES[ROOT / "docs/model.md"]
