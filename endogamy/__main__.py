"""The `endogamy` command as a process, which `python -m endogamy` starts too.

Until a command is at work, and again once it is done, Ctrl-C ends the process at once: there is nothing
to tidy, and a library that is interrupted while it loads or unloads may print a traceback of its own.
"""

import os
import signal
import sys
from contextlib import suppress
from typing import Any, NoReturn


def main() -> NoReturn:
    """Run the command that the process was given, and exit."""
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:  # as it is for a script's background job
        signal.signal(signal.SIGINT, lambda *_: os._exit(130))
    sys.stdout = _forgiving(sys.stdout)
    sys.stderr = _forgiving(sys.stderr)

    from endogamy import cli

    status = cli.main()
    try:
        sys.stdout.flush()
    except OSError:  # `cli.main` has met this fault already, and Python would meet it again on exit
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, sys.stdout.fileno())
    sys.exit(status)


def _forgiving(stream: Any) -> Any:
    """A stream that takes any text, even if the process has none or the terminal lacks a letter."""
    if stream is None:
        stream = open(os.devnull, "w")  # noqa: SIM115  (it stays open until the process ends)
    with suppress(AttributeError, OSError):
        stream.reconfigure(errors="backslashreplace")
    return stream


if __name__ == "__main__":
    main()
