"""What surrounds the search: start-up, the first compile, overrun and memory.

python -m benchmarks.overheads        (Linux and macOS)
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).parent
CASES = ("flatsat-32", "scatter-320")
FIRST_PROGRESS = """
import os, sys, flatsat_engine as engine
engine.optimize(engine.load(sys.argv[1]), on_progress=lambda progress: progress.layout and os._exit(0))
"""


def timed(*arguments: object, cache: str = "") -> tuple[float, float]:
    """Wall seconds and peak megabytes of a Python process."""
    environment = os.environ | ({"NUMBA_CACHE_DIR": cache} if cache else {})
    started = time.monotonic()
    command = [sys.executable, *map(str, arguments)]
    process = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(command)} failed")
    return time.monotonic() - started, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    def row(what: str, value: str) -> None:
        print(f"| {what} | {value} |", flush=True)

    print("| Measure | Value |\n|---|---|")
    row("`python -c pass`, for comparison", f"{statistics.median(timed('-c', 'pass')[0] for _ in range(5)):.2f} s")
    row("`flatsat --help`", f"{statistics.median(timed('-m', 'flatsat_engine', '--help')[0] for _ in range(5)):.2f} s")
    with tempfile.TemporaryDirectory() as folder:
        cold = timed("-c", FIRST_PROGRESS, HERE / f"{CASES[0]}.toml", cache=folder)[0]
        row("First run ever, until the search starts", f"{cold:.1f} s")
        for case in CASES:
            file = HERE / f"{case}.toml"
            start = statistics.median(timed("-c", FIRST_PROGRESS, file, cache=folder)[0] for _ in range(3))
            row(f"{case}: later runs, until the search starts", f"{start:.1f} s")
            command = ("-m", "flatsat_engine", "optimize", file, "--out", folder)
            seconds, megabytes = timed(*command, "--time-limit", 10, cache=folder)
            row(f"{case}: whole command with `--time-limit 10`", f"{seconds:.1f} s, {megabytes:.0f} MB")
        seconds, _ = timed("-m", "flatsat_engine", "optimize", HERE / f"{CASES[0]}.toml", "--out", folder, cache=folder)
        row(f"{CASES[0]}: whole command with no flags", f"{seconds:.0f} s")


if __name__ == "__main__":
    main()
