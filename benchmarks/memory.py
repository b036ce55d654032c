"""The memory that a new Python process takes."""

import os
import subprocess
import sys
import time

import psutil


def peak_memory(*arguments: str, **environment: str) -> int:
    """The resident bytes of `python ARGUMENTS` at their highest, sampled every 5 ms."""
    command = [sys.executable, *arguments]
    peak = 0
    process = psutil.Popen(command, env=os.environ | environment, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.005)
    if process.returncode:
        raise SystemExit(f"This failed: python {' '.join(arguments)}")
    return peak
