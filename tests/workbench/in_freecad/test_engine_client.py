"""The workbench's end of the link to the engine."""

import os
import signal
import time

import pytest

from flatsat_workbench import api
from flatsat_workbench.engine.client import Engine


def test_a_request_to_a_dead_engine_is_an_error_and_does_not_kill_freecad():
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # as in FreeCAD 1.0's window
    with Engine() as engine:
        assert engine.call("describe")["objectives"]
        os.kill(engine.pid, signal.SIGKILL)
        os.waitid(os.P_PID, engine.pid, os.WEXITED | os.WNOWAIT)
        engine.send("describe")
        time.sleep(0.1)  # for the writing thread
        with pytest.raises(api.WorkbenchError, match="ended unexpectedly"):
            engine.receive()


def test_in_a_flatpak_the_engine_is_started_on_the_host(monkeypatch, tmp_path):
    # A stand-in for flatpak-spawn, which needs its portal. It records its options and runs the command.
    spawn = tmp_path / "flatpak-spawn"
    spawn.write_text(f'#!/bin/sh\necho "$1 $2 $3" > {tmp_path}/options\nshift 3\nexec "$@"\n')
    spawn.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.setenv("FLATPAK_ID", "org.freecad.FreeCAD")
    with Engine() as engine:
        assert engine.call("describe")["objectives"]
    assert (tmp_path / "options").read_text().startswith("--host --watch-bus --directory=/")


def test_in_the_snap_the_user_is_told_that_it_cannot_work(monkeypatch):
    monkeypatch.setenv("SNAP_NAME", "freecad")
    with pytest.raises(api.WorkbenchError, match="cannot work in FreeCAD's snap"):
        Engine()
