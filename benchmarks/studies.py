"""Times the four studies with their default settings, then the picture and report that every search writes.

Run from a checkout: python benchmarks/studies.py [--out DIR]
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from flatsat_engine import Settings, load, optimize, save_result
from flatsat_engine.resources import bundled

TEMPLATE = bundled("templates") / "flatsat-32.toml"
LARGE = Path(__file__).with_name("scatter-320.toml")
# In a fresh process, so that the imports are counted.
WRITE_BOTH = """
import pathlib, sys, time
from flatsat_engine import load_result
path = pathlib.Path(sys.argv[1])
result, started = load_result(path), time.process_time()
from flatsat_engine.exporters.picture import write_picture
from flatsat_engine.exporters.report import write_report
write_picture(result, path.with_suffix(".png"))
write_report(result, path.with_suffix(".html"))
print(f"{len(result.layout)} components: picture and report in {time.process_time() - started:.2f} s of CPU")
"""


def measure(folder: Path) -> None:
    # These searches also compile the kernels, which would otherwise be timed with the first study.
    for problem in (TEMPLATE, LARGE):
        saved = folder / f"{problem.stem}.json"
        save_result(optimize(load(problem), Settings(time_limit=5)), saved)
        subprocess.run([sys.executable, "-c", WRITE_BOTH, saved], check=True)
    for study in ("ideals", "sensitivity", "tradeoffs", "changes"):
        command = [sys.executable, "-m", "flatsat_engine", "study", study, str(TEMPLATE), "--out", str(folder / study)]
        started = time.perf_counter()
        subprocess.run(command, check=True)
        print(f"study {study}: {time.perf_counter() - started:.0f} s on {Settings().threads} cores\n", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, help="keep the outputs in this new folder")
    kept = parser.parse_args().out
    if kept and kept.exists():
        parser.error(f"{kept} exists, and a resumed study would not be timed fairly")
    with tempfile.TemporaryDirectory() as scratch:
        measure(kept or Path(scratch))
