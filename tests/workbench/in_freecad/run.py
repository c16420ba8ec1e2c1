"""FreeCAD runs this script. FreeCAD's exit status does not show failures, so pytest's status is written to a file."""

import os
import sys
import traceback
from pathlib import Path

import FreeCAD


def run_tests():
    sys.stdout = sys.stderr = open(1, "w", encoding="utf-8", buffering=1, closefd=False)  # noqa: SIM115
    try:
        sys.path.insert(0, os.environ["FLATSAT_TEST_LIBRARY"])
        import pytest

        print("FreeCAD", ".".join(FreeCAD.Version()[:3]))
        file = Path(os.environ["FLATSAT_TEST_FILE"])
        os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
        options = ["-c", os.devnull, f"--rootdir={file.parent}", f"--confcutdir={file.parent}", "--basetemp=tmp"]
        status = pytest.main([str(file), *options, "-q", "-ra", "--tb=short", "--capture=no", "-p", "no:cacheprovider"])
        Path(os.environ["FLATSAT_TEST_VERDICT"]).write_text(str(int(status)))
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(0)


if FreeCAD.GuiUp:
    from PySide import QtCore

    QtCore.QTimer.singleShot(0, run_tests)
else:
    run_tests()
