"""A study gives the same files on one core, on several, resumed, or on Dask."""

import multiprocessing
import os
import signal
import socket
import subprocess
import sys
import time
from dataclasses import replace

import pytest

from flatsat_engine import InputError
from flatsat_engine.studies import pools
from flatsat_engine.studies.runner import STATE_FOLDER, Control, Stopped
from flatsat_engine.studies.tradeoffs import study_tradeoffs
from tests.studies.conftest import QUICK, outputs, small_problem

SETTINGS = replace(QUICK, effort=0.1)
SEARCHES = 12


def study(folder, settings=SETTINGS, problem=None, **control):
    study_tradeoffs(problem or small_problem(), folder, settings, Control(**control))
    return outputs(folder)


def finished(folder):
    return {path: path.stat().st_mtime_ns for path in (folder / STATE_FOLDER).glob("[0-9a-f]*.json")}


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return study(tmp_path_factory.mktemp("one-core"), replace(SETTINGS, workers=1))


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 100}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=2, **options) as running:
        yield running


def test_a_stopped_study_resumes_and_repeats_only_a_damaged_search(expected, tmp_path):
    with pytest.raises(Stopped, match="again to resume"):
        study(tmp_path, should_stop=lambda: len(finished(tmp_path)) >= 3)
    kept = finished(tmp_path)
    assert 3 <= len(kept) < SEARCHES
    assert outputs(tmp_path) == {}
    kept.popitem()[0].write_text('{"layout": {')
    heard = []
    assert study(tmp_path, on_progress=heard.append) == expected
    assert finished(tmp_path).items() >= kept.items()
    assert (heard[0].fraction, heard[-1].fraction) == (len(kept) / SEARCHES, 1)
    assert heard[-1].message == f"12 of 12 searches done ({len(kept)} resumed)"

    for changed in ({"problem": small_problem(clearance=11.0)}, {"settings": replace(SETTINGS, seed=1)}):
        with pytest.raises(Stopped):
            study(tmp_path, on_progress=heard.append, should_stop=lambda: True, **changed)
        assert heard[-1].fraction == 0


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("ctrl_c", [True, False], ids=["Ctrl-C", "killed"])
def test_an_interrupted_command_leaves_no_process_and_resumes(ctrl_c, expected, flatsat, problem_file, tmp_path):
    folder = tmp_path / "out"
    arguments = ["study", "tradeoffs", problem_file, "--out", folder, "--effort", "0.1", "--workers", "2"]
    command = [sys.executable, "-m", "flatsat_engine", *arguments]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        while len(finished(folder)) < 2 and process.poll() is None:
            time.sleep(0.01)
        os.killpg(process.pid, signal.SIGINT) if ctrl_c else process.kill()
        # The workers share this pipe, so it closes only once they have all gone.
        errors = process.communicate(timeout=60)[1]
    assert process.returncode == (130 if ctrl_c else -signal.SIGKILL)
    assert "Traceback" not in errors
    status, _, errors = flatsat(*arguments)
    assert (status, "resumed" in errors) == (0, True)
    assert outputs(folder)["tradeoffs.csv"] == expected["tradeoffs.csv"]


def test_a_local_worker_that_dies_is_a_clear_error(tmp_path):
    others = set(multiprocessing.active_children())

    def kill_workers(_):
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()

    with pytest.raises(InputError, match="worker process died"):
        study(tmp_path, on_progress=kill_workers)


def test_dask_gives_the_same_files_though_a_busy_worker_is_killed(expected, cluster, tmp_path):
    killed = []

    def kill_a_busy_worker(progress):
        for nanny in list(cluster.workers.values()) if progress.fraction >= 0.25 else ():
            if not killed and cluster.scheduler.workers[nanny.worker_address].processing:
                killed.append(nanny.worker_address)
                os.kill(nanny.pid, getattr(signal, "SIGKILL", signal.SIGTERM))

    assert study(tmp_path, on_progress=kill_a_busy_worker, scheduler=cluster.scheduler_address) == expected
    assert len(killed) == 1
    assert killed[0] not in cluster.scheduler.workers


def test_a_scheduler_that_goes_away_is_a_clear_error(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr(pools, "CONNECT_SECONDS", 2)
    with pytest.raises(InputError, match=r"cluster failed.*resume"):
        study(tmp_path, on_progress=lambda at: at.fraction and cluster.close(), scheduler=cluster.scheduler_address)
    assert finished(tmp_path)


def test_an_address_with_no_scheduler_is_a_clear_error(flatsat, problem_file, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(pools, "CONNECT_SECONDS", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        status, _, errors = flatsat("study", "ideals", problem_file, "--out", tmp_path, "--scheduler", address)
    assert (status, f"--scheduler {address}: no Dask scheduler answers" in errors) == (2, True)


def test_a_scheduler_without_the_extra_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"flatsat-layout\[cluster\]"):
        study(tmp_path, scheduler="unused")


def test_a_time_limit_repair_and_an_unwritable_folder_are_refused_at_once(tmp_path):
    with pytest.raises(InputError, match="not a time limit"):
        study(tmp_path, replace(SETTINGS, time_limit=5))
    with pytest.raises(InputError, match="use memetic or de"):
        study(tmp_path, replace(SETTINGS, method="repair"))
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot be written"):
        study(tmp_path / "file" / "out", on_progress=pytest.fail)
