"""Write docs/replication.md and its numbers, and tell make which files they rest on."""

import runpy
import sys
import time
from pathlib import Path
from types import ModuleType

from tools import stamps

PAGE = Path("docs/replication.md")
RESULTS = Path("replication/results.json")
STAMP = Path("build/claims.done")


def build(label: str) -> None:
    """Test the claims in this process, so that we see which modules that takes."""
    print(f"{label}: testing the paper's claims", flush=True)
    STAMP.unlink(missing_ok=True)
    started = time.time()
    runpy.run_module("replication", run_name="__main__")
    files = {}
    for name, module in sys.modules.items():
        if isinstance(module, ModuleType):
            files[name] = vars(module).get("__file__")
    sources = stamps.used(files) | {Path("replication/__main__.py")}
    made = {path: path.read_bytes() for path in (PAGE, RESULTS)}
    stamps.stamp(STAMP, started, sources, made)
    print(f"{label}: done in {time.time() - started:.0f} s, and saved as {PAGE}")


if __name__ == "__main__":
    try:
        build(stamps.label("claims", STAMP))
    except KeyboardInterrupt:
        sys.exit(130)
