"""The engine as FreeCAD's child process: one JSON object per line, on standard input and output.

In:  {"operation": NAME, ...its arguments}, answered in order. {"operation": "stop"} at once stops all earlier requests.
Out: {"event": "hello", "protocol", "version"} first. Then for each request any number of {"event": "progress", ...}
     and one {"event": "answer", "warnings", ...} or {"event": "error", "message"}.
The process ends as soon as its standard input closes, so it cannot outlive FreeCAD.
"""

import json
import os
import queue
import threading
import traceback
import warnings
from typing import IO, Any

from flatsat_engine.errors import InputError, InputWarning
from flatsat_engine.server.request import Request
from flatsat_engine.version import __version__

PROTOCOL = 6


def serve() -> None:
    source, output = _take_standard_streams()
    Request({}, output).send("hello", protocol=PROTOCOL, version=__version__)
    requests: queue.Queue[Request] = queue.Queue()
    threading.Thread(target=_listen, args=(source, output, requests), daemon=True).start()
    while True:
        _answer(requests.get())


def _take_standard_streams() -> tuple[IO[bytes], IO[bytes]]:
    """Return private copies of standard input and output, and redirect the originals.

    Otherwise a library's print would corrupt a reply, and on Windows a pending read would block imports.
    """
    source, output = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return source, output


def _listen(source: IO[bytes], output: IO[bytes], requests: "queue.Queue[Request]") -> None:
    stopped = threading.Event()
    for line in source:
        arguments = _parse(line)
        if arguments.get("operation") == "stop":
            stopped.set()
            stopped = threading.Event()
        else:
            requests.put(Request(arguments, output, stopped))
    os._exit(0)


def _parse(line: bytes) -> dict[str, Any]:
    try:
        message = json.loads(line)
    except ValueError:
        return {}
    return message if isinstance(message, dict) else {}


def _answer(request: Request) -> None:
    arguments = request.arguments
    try:
        from flatsat_engine.server.operations import OPERATIONS

        operation = OPERATIONS.get(arguments.pop("operation", None))
        if operation is None:
            raise InputError(f"A request is a JSON object whose operation is one of: {', '.join(OPERATIONS)}.")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            answer = operation(request, **arguments)
        messages = dict.fromkeys(str(w.message) for w in caught if issubclass(w.category, InputWarning))
        request.send("answer", warnings=list(messages), **answer)
    except InputError as error:
        request.send("error", message=str(error))
    except Exception:
        request.send("error", message=f"The engine failed. Please report this:\n{traceback.format_exc()}")
