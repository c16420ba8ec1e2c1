"""Locating the data files that ship with the engine."""

from pathlib import Path


def bundled(name: str) -> Path:
    """The path of `templates`, `freecad_workbench` or `package.xml`, in an install or in a checkout."""
    package = Path(__file__).resolve().parent
    installed = package / "bundled"
    return (installed if installed.is_dir() else package.parent) / name
