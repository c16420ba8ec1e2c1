"""The script that the engine hands to `freecadcmd`."""

import os
import sys

# Ahead of any installed copy of the workbench, which may be another version.
sys.path.insert(0, os.path.dirname(__file__))

from flatsat_workbench.batch import run

run(os.environ["FLATSAT_JOB"])
