"""Taking turns to write a file, among processes, accounts and machines."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ..common.progress import notice

#: A turn takes milliseconds. One that lasts this many seconds has been interrupted.
PATIENCE = 10.0


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other writers waiting, by means of an empty, hidden file beside this one."""
    target = Path(os.path.realpath(path))
    target.parent.mkdir(parents=True, exist_ok=True)
    with ExitStack() as release:
        if not _system_lock(target.with_name(f".{target.name}.flock"), release):
            _marker(target.with_name(f".{target.name}.turn"), release)
        yield


def _system_lock(lock: Path, release: ExitStack) -> bool:
    """Take the lock that the system frees when a process dies. False if the disk has none."""
    if sys.platform == "win32":
        return False
    import fcntl

    with suppress(FileExistsError):
        lock.touch(exist_ok=False)
        with suppress(OSError):  # a disk that has no permissions
            lock.chmod(0o664)  # for the group too, whatever the umask
    try:
        descriptor = os.open(lock, os.O_RDWR)
    except PermissionError:  # another account's; to lock it on a local disk, reading is enough
        descriptor = os.open(lock, os.O_RDONLY)
    release.callback(os.close, descriptor)
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
        except BlockingIOError:
            time.sleep(0.005)
        except OSError:
            return False
    notice(f"Waiting for another process, perhaps a suspended one, that holds the lock {lock}.")
    fcntl.flock(descriptor, fcntl.LOCK_EX)
    return True


def _marker(marker: Path, release: ExitStack) -> None:
    """Whoever creates the marker has the turn. One that stays too long was left by a crash."""
    first_seen: dict[int, float] = {}  # by our own clock, since the disk's may be wrong
    while True:
        with suppress(FileExistsError):
            marker.touch(exist_ok=False)
            release.callback(marker.unlink, missing_ok=True)
            return
        with suppress(FileNotFoundError):
            since = first_seen.setdefault(marker.lstat().st_mtime_ns, time.monotonic())
            if time.monotonic() > since + PATIENCE:
                marker.unlink()
        time.sleep(0.005)
