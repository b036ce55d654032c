from pathlib import Path

from replication.page import page
from tools.notebooks import publish

publish({Path("docs/replication.md"): page().encode()})
