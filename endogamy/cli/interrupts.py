"""Making Ctrl-C reach a command as one KeyboardInterrupt, whichever library it strikes in."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def interruptible() -> Iterator[None]:
    """After Ctrl-C the block ends with KeyboardInterrupt, and no traceback is printed on the way.

    Left to itself, a compiled module that is being imported prints the exception and raises another.
    A finaliser, or a callback from numba's compiler, prints it and carries on.
    """
    handler = signal.getsignal(signal.SIGINT)
    hooks = (sys.excepthook, sys.unraisablehook)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield  # Ctrl-C does not come here
        return
    pressed = False
    timers: list[threading.Timer] = []

    def press(*_: object) -> None:
        nonlocal pressed
        pressed = True
        sys.excepthook = lambda *_: None
        sys.unraisablehook = press_again
        raise KeyboardInterrupt

    def press_again(dropped: Any) -> None:
        """Python drops an exception in a finaliser. Raise ours again a moment later."""
        if dropped.exc_type is KeyboardInterrupt:
            timer = threading.Timer(0.01, _thread.interrupt_main)
            timers.append(timer)
            timer.start()

    try:
        signal.signal(signal.SIGINT, press)
        yield
        if pressed:
            raise KeyboardInterrupt
    except Exception as error:
        if not pressed:
            raise
        interrupt = KeyboardInterrupt()
        interrupt.__notes__ = getattr(error, "__notes__", [])
        raise interrupt from error
    finally:
        for timer in timers:
            timer.cancel()
        signal.signal(signal.SIGINT, handler)
        sys.excepthook, sys.unraisablehook = hooks
