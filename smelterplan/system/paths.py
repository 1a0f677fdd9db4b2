"""Paths that need care: long ones on Windows, and those on another machine."""

import sys
from pathlib import Path

WINDOWS_LIMIT = 260
"""The limit on a path's length, unless it has the extended-length prefix or an administrator has lifted it."""
_EXTENDED = "\\\\?\\"
_EXTENDED_SHARE = "\\\\?\\UNC\\"
_NETWORK_TYPES = ("nfs", "cifs", "smb", "afp", "webdav", "davfs", "fuse.sshfs", "9p")


def with_room(folder: Path, characters: int) -> Path:
    """Return an absolute `folder` in a form that leaves room for paths in it that are `characters` longer.

    It gets the extended-length prefix only on Windows, and only if such paths would reach the limit.
    """
    if sys.platform != "win32" or len(str(folder)) + characters < WINDOWS_LIMIT:
        return folder
    return Path(extended(str(folder)))


def extended(path: str) -> str:
    """Return a Windows path with the extended-length prefix, which lifts the limit on its length."""
    path = ordinary(path)
    return _EXTENDED_SHARE + path[2:] if path.startswith("\\\\") else _EXTENDED + path


def ordinary(path: str) -> str:
    """Return a path without the extended-length prefix that `with_room` may have given it."""
    if path.startswith(_EXTENDED_SHARE):
        return "\\\\" + path.removeprefix(_EXTENDED_SHARE)
    return path.removeprefix(_EXTENDED)


def is_on_network(path: Path) -> bool:
    """Return whether a path is on a network drive. It must be resolved, which turns a mapped drive into its share."""
    if sys.platform == "win32":
        return ordinary(str(path)).startswith("\\\\")
    import psutil

    mounts = [mount for mount in psutil.disk_partitions(all=True) if path.is_relative_to(mount.mountpoint)]
    if not mounts:
        return False
    # Of two mounts on the same folder, the later one hides the earlier.
    innermost = max(reversed(mounts), key=lambda mount: len(mount.mountpoint))
    return innermost.fstype.startswith(_NETWORK_TYPES)
