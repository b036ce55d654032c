"""The examples in the README, the manual and the guide for contributors run, and print what the pages say."""

import dataclasses
import doctest
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from endogamy import Model, cli

ROOT = Path(__file__).parents[2]
PATTERNS = ["README.md", "CONTRIBUTING.md", "notebooks/beyond/README.md", "docs/*.md"]
PAGES = {
    path: path.read_text(encoding="utf-8") for pattern in PATTERNS for path in sorted(ROOT.glob(pattern))
}
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(PAGES[page])], ids=lambda p: p.stem)
def test_examples(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("JUPYTER_PATH", str(Path(sys.prefix, "share", "jupyter")))
    Path("notebooks").mkdir()
    for name in ("01_proof.ipynb", "parameters.ini"):
        shutil.copy(ROOT / "notebooks" / name, "notebooks")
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
    if page.name == "notebooks.md":  # its loop over papermill
        flat = names["table"].query("shape == 'flat'").sort_values("selectivity")
        assert flat["classes by the proof"].tolist() == [10, 5, 3]  # 100 levels, in spans of selectivity + 1
        assert Path("results/classes.png").exists()


def test_the_readmes_commands_work_in_order_and_leave_nothing_for_git_to_see(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    shutil.copy(ROOT / ".gitignore", ".")
    subprocess.run("git init -q && git add .", shell=True, check=True)
    for program, rest in re.findall(r"^(mkdir|\.venv/bin/endogamy) (.*)", PAGES[ROOT / "README.md"], re.M):
        arguments = shlex.split(rest, comments=True)
        assert (subprocess.call([program, *arguments]) if program == "mkdir" else cli.main(arguments)) == 0
    assert "3,600 used" in capsys.readouterr().out
    assert Path("results/m6.png").exists()
    assert subprocess.check_output(["git", "ls-files", "--others", "--exclude-standard"]) == b""


def test_the_model_description_has_every_parameter_with_its_default():
    for field in dataclasses.fields(Model):
        default = repr(field.default).replace("'", '"')
        assert f"| `{field.name}` | `{default}` |" in PAGES[ROOT / "docs/model.md"]
