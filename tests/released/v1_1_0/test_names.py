"""What release 1.1.0 offered is still where it was, and takes the same arguments."""

import json
import pkgutil

from released.v1_1_0 import names

OFFERED = json.loads(names.FILE.read_text())


def is_there(path):
    try:
        pkgutil.resolve_name(path)
    except (ImportError, AttributeError):
        return False
    return True


def test_every_released_name_is_where_it_was():
    assert [path for path in OFFERED if not is_there(path)] == []


def test_every_released_argument_keeps_its_name_and_position():
    for path, (positional, named) in OFFERED.items():
        positional_now, named_now = names.arguments(pkgutil.resolve_name(path))
        assert positional_now[: len(positional.split())] == positional.split(), path
        assert set(named.split()) <= {*positional_now, *named_now}, path
