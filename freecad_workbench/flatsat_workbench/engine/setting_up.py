"""Builds the engine's environment on a thread.

The previous environment stays in use until the new one passes a trial.
"""

import queue
import secrets
import shutil
import subprocess
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from flatsat_workbench.common import WorkbenchError, tr
from flatsat_workbench.engine import host
from flatsat_workbench.engine.addon import ADDON, environments_folder, proven_environment, python_in, record_as_proven
from flatsat_workbench.engine.client import Engine
from flatsat_workbench.engine.pythons import Python

DOWNLOAD_GB, INSTALLED_GB = 0.5, 1.8
_ROOM_GB = 3
_USUAL_LINES = 150  # the usual number of lines in which pip reports finding or fetching a library
_LAST_LINES = 8


@dataclass(frozen=True)
class Progress:
    fraction: float
    step: str
    line: str = ""


@dataclass(frozen=True)
class Outcome:
    """The end of a set-up. `error` is empty only if the engine passed its trial."""

    error: str


class Setup:
    """A running set-up. The queue `events` receives `Progress` events, and finally one `Outcome`."""

    def __init__(self, python: Python) -> None:
        self.events: queue.Queue[Progress | Outcome] = queue.Queue()
        self._python, self._folder = python, environments_folder() / secrets.token_hex(4)
        self._process: subprocess.Popen[bytes] | None = None
        self._cancelled, self._lock = False, threading.Lock()
        threading.Thread(target=self._run, daemon=True).start()

    def cancel(self) -> None:
        with self._lock:
            self._cancelled = True
            if self._process:
                host.end(self._process)

    def _run(self) -> None:
        try:
            self._remove_unproven()
            self._build()
            with self._lock:
                self._refuse_if_cancelled()
                record_as_proven(self._folder)
            error = ""
        except Exception as failure:  # Every failure must be reported to the window.
            error = str(failure) or type(failure).__name__
        self._remove_unproven()
        self.events.put(Outcome(error))

    def _build(self) -> None:
        folder, python = self._folder, str(python_in(self._folder))
        folder.mkdir(parents=True)
        if (free := shutil.disk_usage(folder).free / 1e9) < _ROOM_GB:
            text = tr(
                "{path} has {free:.1f} GB free, and {room} GB are needed.", path=folder.parent, free=free, room=_ROOM_GB
            )
            raise WorkbenchError(text)
        self._step(tr("Making the environment"), lambda _: 0.02, self._python.path, "-m", "venv", str(folder))
        options = (
            "--only-binary=:all:",
            "--no-compile",
            "--no-input",
            "--progress-bar=off",
            "--disable-pip-version-check",
        )
        self._step(
            tr("Downloading and installing the libraries"),
            lambda lines: 0.05 + 0.5 * min(lines / _USUAL_LINES, 1),
            *(python, "-u", "-m", "pip", "install", *options, str(ADDON)),
        )
        flatsat, trial = (python, "-m", "flatsat_engine"), folder / "trial"
        problem, result = str(trial / "problem.toml"), str(trial / "result.json")
        self._step(tr("Preparing a trial"), lambda _: 0.65, *flatsat, "init", str(trial))
        search = ("optimize", problem, "--effort", "0.05", "--out", str(trial))
        self._step(tr("Compiling the search, and trying it"), lambda _: 0.7, *flatsat, *search)
        self._step(tr("Trying an export"), lambda _: 0.92, *flatsat, "export", result, "--out", str(trial))
        if not (any(trial.glob("*.step")) and any(trial.glob("*-cut.dxf"))):
            raise WorkbenchError(tr("The trial export wrote no STEP file or no cutting file."))
        shutil.rmtree(trial, ignore_errors=True)
        with Engine(python) as engine:
            engine.send("describe")
            while not engine.receive(wait=0.1):
                self._refuse_if_cancelled()

    def _step(self, title: str, fraction: Callable[[int], float], *command: str) -> None:
        self.events.put(Progress(fraction(0), title))
        with self._lock:
            self._refuse_if_cancelled()
            process = self._process = host.start(
                list(command), str(self._folder), stdout=subprocess.PIPE, stderr=subprocess.STDOUT
            )
        assert process.stdout
        last, count = deque[str](maxlen=_LAST_LINES), 0
        with process.stdout:
            for line in filter(None, (raw.decode(errors="replace").strip() for raw in process.stdout)):
                last.append(line)
                count += line.startswith(("Collecting", "Downloading", "Using cached"))
                self.events.put(Progress(fraction(count), title, line))
        status = process.wait()
        with self._lock:
            self._process = None
            self._refuse_if_cancelled()
        if status:
            raise WorkbenchError("\n".join([tr("This step failed: {step}.", step=title), *last]))

    def _refuse_if_cancelled(self) -> None:
        if self._cancelled:
            raise WorkbenchError(tr("Cancelled."))

    def _remove_unproven(self) -> None:
        kept = (proven_environment() or {}).get("folder")
        for folder in (path for path in self._folder.parent.glob("[0-9a-f]" * 8) if path != kept):
            shutil.rmtree(folder, ignore_errors=True)
