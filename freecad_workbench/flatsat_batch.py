"""The script that the engine runs in `freecadcmd`. The engine copies it to a name that no addon uses."""

import os
import sys

# Put this workbench ahead of any installed copy, which may be another version.
sys.path.insert(0, os.environ["FLATSAT_WORKBENCH"])
for name in [name for name in sys.modules if name.partition(".")[0] == "flatsat_workbench"]:
    del sys.modules[name]

from flatsat_workbench.batch import run  # noqa: E402

run(os.environ["FLATSAT_JOB"])
