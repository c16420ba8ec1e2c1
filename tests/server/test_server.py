"""The engine's side of the JSON-lines protocol, as a real child process."""

import json
import subprocess
import sys

import pytest

from flatsat_engine import api
from flatsat_engine.formats.problem import problem_to_data
from flatsat_engine.model.registry import OBJECTIVES, RULES
from flatsat_engine.resources import bundled

LONG_SEARCH = {
    "operation": "optimize",
    "problem": problem_to_data(api.load(bundled("templates") / "flatsat-32.toml")),
    "settings": {"time_limit": 3600},
}


@pytest.fixture
def server():
    command = [sys.executable, "-m", "flatsat_engine", "serve"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1) as process:
        assert json.loads(process.stdout.readline())["event"] == "hello"
        yield process
        process.kill()


def ask(server, request, until=lambda event: event["event"] != "progress"):
    print(request if isinstance(request, str) else json.dumps(request), file=server.stdin)
    return next(event for event in map(json.loads, server.stdout) if until(event))


def test_bad_requests_are_answered_and_the_next_is_served(server):
    assert "operation is one of" in ask(server, "{not json")["message"]
    assert "Traceback" not in ask(server, {"operation": "check", "problem": {"format": 1, "name": "x"}})["message"]
    described = ask(server, {"operation": "describe"})
    assert [objective["name"] for objective in described["objectives"]] == list(OBJECTIVES)
    assert [kind["name"] for kind in described["rules"]] == list(RULES)
    assert described["choices"]["measure"] == ["centres", "gap"]


def test_stop_keeps_the_best_so_far(server):
    seen = ask(server, LONG_SEARCH, until=lambda event: event["feasible"] and event["score"] < 0.999)
    result = ask(server, {"operation": "stop"})["result"]
    assert result["feasible"]
    assert result["score"] < 1
    assert result["score"] <= seen["score"] + 0.01  # placements are rounded to the grid at the end


def test_the_engine_ends_with_its_input_even_in_a_search(server):
    ask(server, LONG_SEARCH, until=lambda event: event["event"] == "progress")
    server.stdin.close()
    server.stdout.read()
    assert server.wait(timeout=60) == 0


def test_insert_types_are_checked_without_a_problem(server):
    request = {"operation": "read_insert_types"}
    assert ask(server, request | {"insert_types": "illustrative"})["insert_types"][0]["thread"] == "M3"
    message = ask(server, request | {"insert_types": [{"name": "A", "thread": "M4", "bore": 2}]})["message"]
    assert message.startswith("Insert type 'A': has a bore that is")


def test_a_panel_is_checked_without_a_problem(server):
    panel = {"name": "Deck", "thickness": 10, "outline": [[0, 0], [90, 0], [90, 60], [0, 60]]}
    request = {"operation": "check_panel"}
    assert ask(server, request | {"panel": panel | {"datums": {"edges": [[40, 0], [0, 30]]}}})["event"] == "answer"
    message = ask(server, request | {"panel": panel | {"datums": {"edges": [[40, 0], [40, 60]]}}})["message"]
    assert message.startswith("Panel 'Deck': datums.edges: meet at less than 30°")
