"""One request from the workbench, with the stream on which to reply."""

import json
import threading
from dataclasses import dataclass, field
from typing import IO, Any


@dataclass
class Request:
    arguments: dict[str, Any]
    output: IO[bytes]
    stopped: threading.Event = field(default_factory=threading.Event)

    def send(self, event: str, **content: Any) -> None:
        self.output.write(json.dumps({"event": event, **content}).encode() + b"\n")
        self.output.flush()
