"""Paths that need care: long ones on Windows, and those on another machine."""

import sys
from pathlib import Path

WINDOWS_LIMIT = 260
"""Characters in a path, unless it has the extended prefix or an administrator has lifted the limit."""
_EXTENDED, _EXTENDED_SHARE = "\\\\?\\", "\\\\?\\UNC\\"
_NETWORK_TYPES = ("nfs", "cifs", "smb", "afp", "webdav", "davfs", "fuse.sshfs", "9p")


def with_room(folder: Path, characters: int) -> Path:
    """An absolute folder, written so that paths that are this much longer work too."""
    if sys.platform != "win32" or len(str(folder)) + characters < WINDOWS_LIMIT:
        return folder
    return Path(extended(str(folder)))


def extended(path: str) -> str:
    path = ordinary(path)
    return _EXTENDED_SHARE + path[2:] if path.startswith("\\\\") else _EXTENDED + path


def ordinary(path: str) -> str:
    """Without the prefix that `with_room` may have given it."""
    return (
        "\\\\" + path.removeprefix(_EXTENDED_SHARE)
        if path.startswith(_EXTENDED_SHARE)
        else path.removeprefix(_EXTENDED)
    )


def is_on_network(path: Path) -> bool:
    """Of a resolved path. Windows resolves a mapped drive to its share."""
    if sys.platform == "win32":
        return ordinary(str(path)).startswith("\\\\")
    import psutil

    mounts = [mount for mount in psutil.disk_partitions(all=True) if path.is_relative_to(mount.mountpoint)]
    return bool(mounts) and max(reversed(mounts), key=lambda m: len(m.mountpoint)).fstype.startswith(_NETWORK_TYPES)
