from pathlib import Path

from replication.page import page
from replication.results import results
from tools.stamps import publish

publish({Path("docs/replication.md"): page().encode(), Path("replication/results.json"): results().encode()})
