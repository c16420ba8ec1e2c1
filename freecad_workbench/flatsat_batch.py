"""The script that the engine hands to `freecadcmd`, as a copy under a name that no addon has."""

import os
import sys

# Ahead of any installed copy of the workbench, which may be another version.
sys.path.insert(0, os.environ["FLATSAT_WORKBENCH"])
for name in [name for name in sys.modules if name.partition(".")[0] == "flatsat_workbench"]:
    del sys.modules[name]

from flatsat_workbench.batch import run  # noqa: E402

run(os.environ["FLATSAT_JOB"])
