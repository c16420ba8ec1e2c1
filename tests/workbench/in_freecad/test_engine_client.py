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
