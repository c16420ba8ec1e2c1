"""Starts and ends programs on the user's computer from within FreeCAD, however FreeCAD is packaged."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

# FreeCAD's bundles point these at their own libraries, which would kill another Python or swap its NumPy.
_FOREIGN_PREFIXES = ("PYTHON", "LD_", "DYLD_", "QT_", "CSF_", "PIP_USER", "PIP_TARGET", "PIP_PREFIX", "PIP_ROOT")
_LONGEST_PATH = 32_768


def is_flatpak() -> bool:
    return bool(os.environ.get("FLATPAK_ID"))


def is_snap() -> bool:
    return os.environ.get("SNAP_NAME", "").startswith("freecad")


def host_environment() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if not name.startswith(_FOREIGN_PREFIXES)}


def start(command: list[str], folder: str | None = None, **streams: Any) -> "subprocess.Popen[bytes]":
    """Start a process without a console window, in a new session so that `end` also reaches its children."""
    if is_flatpak():
        directory = [f"--directory={folder}"] if folder else []
        command, folder = ["flatpak-spawn", "--host", "--watch-bus", *directory, *command], None
    streams.setdefault("stdin", subprocess.DEVNULL)
    with _own_libraries():
        return subprocess.Popen(
            command,
            env=host_environment(),
            cwd=folder,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            **streams,
        )


def end(process: "subprocess.Popen[bytes]") -> None:
    if sys.platform == "win32":
        # A virtual environment's python.exe is only a launcher, so the whole tree must go.
        command = ["taskkill", "/F", "/T", "/PID", str(process.pid)]
        if process.poll() is None:
            subprocess.run(command, capture_output=True, creationflags=subprocess.CREATE_NO_WINDOW)
            process.kill()
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()


@contextmanager
def _own_libraries() -> Iterator[None]:
    """Clear the DLL search folder on Windows while a child is started.

    The child would otherwise inherit FreeCAD's folder, and load FreeCAD's C++ runtime in place of a newer one.
    """
    if sys.platform == "win32":
        import ctypes

        kernel, folder = ctypes.windll.kernel32, ctypes.create_unicode_buffer(_LONGEST_PATH)
        kernel.GetDllDirectoryW(_LONGEST_PATH, folder)
        kernel.SetDllDirectoryW(None)
        try:
            yield
        finally:
            kernel.SetDllDirectoryW(folder.value or None)
    else:
        yield
