"""The package's own machine code, kept on disk.

numba's cache notices an edit only in the file that defines a function, and fails the call if a file is
damaged or the disk is full. This one uses numba's folders, but names each file by its `Fingerprint`, and
takes any fault to mean that the function has to be compiled.
"""

import contextlib
import hashlib
import pickle
import sys
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import serialize
from numba.core.caching import FunctionCache

from endogamy._internal.compiling.fingerprints import Fingerprint

VERSIONS = (sys.implementation.cache_tag, numba.__version__, np.__version__)

# A file is a checksum and then the code, so one that is cut short or still being written is never used.
CHECKSUM_BYTES = 32


class Cache(FunctionCache):
    """The cache of one function. It holds nothing in which a user's code or classes have a part.

    `depends_on` goes into its `Fingerprint`. It raises RuntimeError if no folder can be written to.
    """

    def __init__(self, function: Any, depends_on: tuple[Any, ...]) -> None:
        super().__init__(function)
        self.function = function
        self.depends_on = depends_on

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """The code for arguments of these types, or None if it has to be compiled."""
        target_context.refresh()
        path = self._path(sig, target_context.codegen())
        if path is None:
            return None
        try:
            content = path.read_bytes()
        except OSError:
            return None
        checksum, code = content[:CHECKSUM_BYTES], content[CHECKSUM_BYTES:]
        if hashlib.sha256(code).digest() != checksum:
            return None
        try:
            return self._impl.rebuild(target_context, pickle.loads(code))
        except (ImportError, AttributeError):  # it names a module or a class that has since moved
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        """Keep newly compiled code, if the disk will take it."""
        path = self._path(sig, data.codegen)
        if path is None or not self._impl.check_cachable(data):
            return
        code = serialize.dumps(self._impl.reduce(data))
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(hashlib.sha256(code).digest() + code)
        except OSError:
            with contextlib.suppress(OSError):
                path.unlink()  # a piece of it would only take up the last of the room

    def _path(self, argument_types: Any, codegen: Any) -> Path | None:
        """The file for the code, or None if it would not mean the same to another process."""
        processor = codegen.magic_tuple()
        settings = (numba.config.BOUNDSCHECK, int(numba.config.OPT))  # type: ignore[attr-defined]
        circumstances = (VERSIONS, processor, settings)
        fingerprint = Fingerprint(self.function, self.depends_on, argument_types, circumstances)
        if not fingerprint.shareable:
            return None
        return Path(self.cache_path, f"{self.function.__name__}-{fingerprint.digest[:24]}.nbc")
