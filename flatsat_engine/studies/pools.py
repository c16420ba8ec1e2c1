"""Where a study's searches run: this machine's cores, or a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing.connection import Connection, wait

from flatsat_engine.errors import InputError, InputWarning

RESUME = "Finished searches are kept; run the same study again to resume."
CONNECT_SECONDS = 10
_MOST_ON_WINDOWS = 61


@contextmanager
def local_pool(workers: int) -> Iterator[Executor]:
    """Yield a process pool whose workers exit as soon as the block ends or this process is killed."""
    # Forking would copy locks held by the caller's threads, and is not available on Windows.
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    count = min(workers, _MOST_ON_WINDOWS) if sys.platform == "win32" else workers
    with lifeline, ProcessPoolExecutor(count, context, _follow_parent, (lifeline,)) as pool, held:
        try:
            yield pool
        except BrokenExecutor as error:
            raise InputError(f"A worker process died; if memory ran out, give fewer --workers. {RESUME}") from error


def _follow_parent(lifeline: Connection) -> None:
    def exit_when_cut() -> None:
        wait([lifeline])
        os._exit(0)

    # Ctrl-C reaches every process of the terminal; only the parent handles it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_when_cut, daemon=True).start()


@contextmanager
def dask_pool(address: str) -> Iterator[Executor]:
    """Yield an executor on a Dask cluster. If a worker is lost, the scheduler gives its searches to another."""
    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        raise InputError("--scheduler needs Dask; install it with: pip install 'flatsat-layout[cluster]'") from error
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answers there ({error}). "
            "Give the address that 'dask scheduler' printed, such as tcp://127.0.0.1:8786."
        ) from error
    try:
        if not client.nthreads():
            warnings.warn(f"The scheduler at {address} has no workers yet; waiting for one.", InputWarning, 1)
        yield client.get_executor(pure=False)
    except (CancelledError, ImportError, KilledWorker, OSError, RuntimeError) as error:
        raise InputError(
            f"--scheduler {address}: the cluster failed ({str(error) or 'connection lost'}). Check that it is running "
            f"and that flatsat-layout is installed on the scheduler and every worker. {RESUME}"
        ) from error
    finally:
        client.close()
