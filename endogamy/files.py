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
    """Refuse a path that cannot or must not be written. Call it before long work, too."""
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

    It yields a scratch file, which becomes `path` only if the block succeeds. A symbolic link is followed,
    and a file that is replaced keeps its permissions. If there is no room, the OSError names `path`.
    """
    target = check_target(path, overwrite).resolve()
    scratch = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with naming_a_full_disk(path, "Make room or choose another path, since nothing was written to"):
            if target.exists():
                scratch.touch(0o600)  # the file may be private
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            check_target(path, overwrite)  # it may have appeared meanwhile
            if target.exists():
                _copy_permissions(target, scratch)
            scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def naming_a_full_disk(path: PathLike, advice: str) -> Iterator[None]:
    """Give an error for lack of room the name of its file, and some advice that leads up to that name."""
    try:
        yield
    except OSError as error:
        if error.errno not in NO_ROOM:
            raise
        raise OSError(error.errno, f"{os.strerror(error.errno)}. {advice}", str(as_path(path))) from error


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
