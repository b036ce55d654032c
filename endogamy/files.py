"""Users' paths, and writing a file whole or not at all."""

import errno
import os
import shutil
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from endogamy.checks import InputError

PathLike = str | os.PathLike[str]

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)  # on the disk, in a quota, or under a limit on size


def as_path(path: PathLike) -> Path:
    """A user's path, in which ~ stands for the home folder. A name such as ~draft.nc is left alone."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"A file's name must be text or a Path, not {path!r:.60}.")
    return Path(os.path.expanduser(path))


def check_target(path: PathLike, overwrite: bool) -> Path:
    """Refuse a path that cannot or must not be written. Call it before long work, too.

    Parameters
    ----------
    path : str or Path
    overwrite : bool
        Whether an existing file may be replaced.

    Returns
    -------
    Path
    """
    path = as_path(path)
    target = path
    if path.is_symlink():
        target = Path(os.path.realpath(path))
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    is_taken = path.exists() or target.is_symlink()
    if is_taken and not path.is_file():
        raise InputError(f"{path} is a device, a pipe or a link to itself. Give the name of a file.")
    if not target.parent.is_dir():
        raise InputError(f"The folder {target.parent} does not exist. Create it, or choose another path.")
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"The folder {target.parent} is not writable. Choose another path.")
    if path.exists() and not overwrite:
        raise InputError(
            f"{path} already exists. Choose another name, or replace it with --overwrite "
            "(overwrite=True in Python)."
        )
    return path


@contextmanager
def atomic(path: PathLike, overwrite: bool = True) -> Iterator[Path]:
    """Write a file whole or not at all.

    A symbolic link is followed, and a file that is replaced keeps its permissions.

    Parameters
    ----------
    path : str or Path
    overwrite : bool
        Whether an existing file may be replaced.

    Yields
    ------
    Path
        A scratch file to write to, which becomes `path` only if the block succeeds.

    Raises
    ------
    OSError
        With the name of `path`, if there is no room for it.
    """
    target = check_target(path, overwrite).resolve()
    scratch = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        if target.exists():
            scratch.touch(0o600)  # the file may be private
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        check_target(path, overwrite)  # it may have appeared meanwhile
        if target.exists():
            _copy_permissions(target, scratch)
        scratch.replace(target)
    except OSError as error:
        if error.errno not in NO_ROOM:
            raise
        cause = f"{os.strerror(error.errno)}. Make room or choose another path, since nothing was written to"
        raise OSError(error.errno, cause, str(as_path(path))) from error
    finally:
        scratch.unlink(missing_ok=True)


def _copy_permissions(old: Path, new: Path) -> None:
    """Copy the group, the owner and the mode, each as far as this user and this drive allow."""
    if sys.platform == "win32":  # where a new file takes its folder's permissions
        return
    with suppress(OSError):
        os.chown(new, -1, old.stat().st_gid)
    with suppress(OSError):
        os.chown(new, old.stat().st_uid, -1)
    with suppress(OSError):
        shutil.copymode(old, new)
