"""The engine as a child process. The protocol is described in flatsat_engine/server/serving.py."""

import json
import os
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

from flatsat_workbench.common import Data, WorkbenchError, tr
from flatsat_workbench.engine import host
from flatsat_workbench.engine.addon import addon_version
from flatsat_workbench.engine.locating import EngineNotFoundError, engine_command
from flatsat_workbench.waiting import keep_alive

PROTOCOL = 6
_LOG_TAIL = 1500  # bytes of the engine's standard error to show when it dies


class Engine:
    """One engine process, which answers requests in order. Only `call` waits for an answer."""

    def __init__(self, python: str = "") -> None:
        command = engine_command(python)
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `close`)
        try:
            # `-m` imports from the working folder, which must not be the user's downloads.
            folder = os.path.dirname(command[0]) or None
            self._process = host.start(command, folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._log)
        except OSError as error:
            self._log.close()
            reason = tr("{path} cannot be run: {reason}.", path=command[0], reason=error.strerror)
            raise EngineNotFoundError(reason) from error
        self._greeted = False
        self._requests: queue.Queue[Data | None] = queue.Queue()
        self._events: queue.Queue[Data | None] = queue.Queue()
        threading.Thread(target=self._write, args=(self._process.stdin,), daemon=True).start()
        threading.Thread(target=self._read, args=(self._process.stdout,), daemon=True).start()

    def __enter__(self) -> "Engine":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def pid(self) -> int:
        return self._process.pid

    def send(self, operation: str, **arguments: Any) -> None:
        self._requests.put({"operation": operation, **arguments})

    def stop(self) -> None:
        """Ask the running search to stop and return its best layout so far."""
        self.send("stop")

    def receive(self, wait: float = 0) -> Data | None:
        """Return the next progress event or answer, or None. Raises if the engine reports an error or has exited."""
        try:
            event = self._events.get(timeout=wait)
        except queue.Empty:
            if self._process.poll() is None or not self._greeted:
                return None
            event = None  # the engine has exited, though its workers still hold the pipe open
        if event is None:
            raise self._death()
        if event["event"] == "hello":
            self._greeted = True
            if (event["protocol"], event["version"]) != (PROTOCOL, addon_version()):
                versions = {"engine": event["version"], "own": addon_version()}
                raise EngineNotFoundError(
                    tr("The engine, version {engine}, does not match this workbench, version {own}.", **versions)
                )
            return self.receive(wait)
        if event["event"] == "error":
            raise WorkbenchError(event["message"])
        return event

    def call(self, operation: str, on_progress: Callable[[Data], None] | None = None, **arguments: Any) -> Data:
        """Send a request and wait for its answer."""
        self.send(operation, **arguments)
        while True:
            event = self.receive(wait=0.02)
            keep_alive()
            if event and event["event"] == "answer":
                return event
            if event and on_progress:
                on_progress(event)

    def close(self) -> None:
        """End the process and any workers it started."""
        if self._log.closed:
            return
        self._requests.put(None)
        host.end(self._process)
        self._log.close()

    def _death(self) -> WorkbenchError:
        self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - _LOG_TAIL))
        last_words = self._log.read().decode(errors="replace").strip()
        self.close()
        if not self._greeted:
            return EngineNotFoundError(tr("The engine did not start. {details}", details=last_words))
        return WorkbenchError(tr("The engine ended unexpectedly. Nothing was changed. {details}", details=last_words))

    def _write(self, pipe: IO[bytes]) -> None:
        if sys.platform != "win32":
            # FreeCAD does not always ignore SIGPIPE as Python does: writing to a dead engine would kill it.
            signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGPIPE})
        with suppress(OSError), pipe:
            for request in iter(self._requests.get, None):
                pipe.write(json.dumps(request).encode() + b"\n")
                pipe.flush()

    def _read(self, pipe: IO[bytes]) -> None:
        with pipe:
            for line in pipe:
                with suppress(ValueError):  # skip a wrapper script's output and truncated lines
                    event = json.loads(line)
                    if isinstance(event, dict) and "event" in event:
                        self._events.put(event)
        self._events.put(None)
