"""The names that pin release 1.2.0. Their file, names.json, is never made again.

It was written by `python -m released.v1_2_0.names CLONE`, run in `tests` with the package as it stood at
commit ece368a. It lists what the pins of 1.1.0 would, and also what the guide for contributors used, every
module that the API reference listed, and every path that the text of a page gave.
"""

import json
import pkgutil
import re
import sys
from pathlib import Path

from released.v1_1_0.names import arguments, offered, used

import endogamy

FILE = Path(__file__).with_name("names.json")


def is_there(path):
    try:
        pkgutil.resolve_name(path)
    except (ImportError, AttributeError):
        return False
    return True


def mentioned(clone):
    """The paths in the pages' text and in the guide's example."""
    guide = clone / "CONTRIBUTING.md"
    yield from used("\n".join(re.findall(r"^```python\n(.*?)^```", guide.read_text(), re.M | re.S)))
    for page in [guide, clone / "README.md", clone / "tools/reference.py", *clone.glob("docs/*.md")]:
        yield from filter(is_there, re.findall(r"\bendogamy(?:\.\w+)+", page.read_text()))


if __name__ == "__main__":
    assert endogamy.__version__ == "1.2.0"
    clone = Path(sys.argv[1])
    paths = offered(clone)
    for path in mentioned(clone):
        paths[path] = [" ".join(names) for names in arguments(pkgutil.resolve_name(path))]
    lines = [f"{json.dumps(path)}: {json.dumps(paths[path])}" for path in sorted(paths)]
    FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n")
