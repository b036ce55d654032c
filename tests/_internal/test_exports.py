"""Editors, which read the source and run none of it, see what Python does."""

import inspect
from pathlib import Path

import jedi
import pytest

import endogamy
from endogamy._internal.exports import HOMES

ROOT = Path(endogamy.__file__).parents[1]


def test_every_exported_name_has_a_home():
    assert list(HOMES) == endogamy.__all__
    assert set(HOMES) <= set(dir(endogamy))


@pytest.mark.slow
def test_an_editor_completes_every_name_and_shows_each_functions_parameters():
    def typed(text):
        return jedi.Script(f"import endogamy\n{text}", project=jedi.Project(ROOT))

    offered = {completion.name for completion in typed("endogamy.").complete()}
    assert offered >= {*endogamy.__all__, "plots", "extensions", "theory"}
    for name in endogamy.__all__:
        if inspect.isfunction(function := getattr(endogamy, name)):
            shown = typed(f"endogamy.{name}(").get_signatures()[0]
            assert [each.name for each in shown.params] == list(inspect.signature(function).parameters)
