"""What releases 1.1.0 and 1.2.0 offered is still where it was, and takes the same arguments."""

import json
import pkgutil
from pathlib import Path

import pytest
from released.v1_1_0.names import arguments
from released.v1_2_0.names import is_there


@pytest.fixture(params=["v1_1_0", "v1_2_0"])
def offered(request):
    return json.loads((Path(__file__).parent / request.param / "names.json").read_text())


def test_every_released_name_is_where_it_was(offered):
    assert [path for path in offered if not is_there(path)] == []


def test_every_released_argument_keeps_its_name_and_position(offered):
    for path, (positional, named) in offered.items():
        positional_now, named_now = arguments(pkgutil.resolve_name(path))
        assert positional_now[: len(positional.split())] == positional.split(), path
        assert set(named.split()) <= {*positional_now, *named_now}, path
