"""Running pure batch functions on this machine's cores or on a Dask cluster, through one interface."""

import itertools
import numbers
import os
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

if TYPE_CHECKING:
    from distributed import Client

Scheduler: TypeAlias = "str | Client | None"
Item = TypeVar("Item")
Result = TypeVar("Result")

MAX_WORKERS = 1024
_SECONDS_TO_CONNECT = 10
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")}


class Pool:
    """Runs functions of one argument. This base class runs them in the calling process, at once."""

    @property
    def size(self) -> int:
        """How many calls can run at the same time."""
        return 1

    @property
    def capacity(self) -> int:
        """How many calls to keep submitted, so that no worker waits for its next."""
        return 1

    def submit(self, function: Callable[[Item], Result], item: Item) -> Future[Result]:
        future: Future[Result] = Future()
        future.set_result(function(item))
        return future

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """The results in order. ``items`` may be endless: at most ``capacity`` are taken ahead."""
        remaining = iter(items)
        pending: deque[Future[Result]] = deque()
        while True:
            for item in itertools.islice(remaining, max(0, self.capacity - len(pending))):
                pending.append(self.submit(function, item))
            if not pending:
                return
            yield pending.popleft().result()


class _Processes(Pool):
    def __init__(self, executor: Executor, size: int) -> None:
        self._executor, self._size = executor, size

    @property
    def size(self) -> int:
        return self._size

    @property
    def capacity(self) -> int:
        return 2 * self._size

    def submit(self, function: Callable[[Item], Result], item: Item) -> Future[Result]:
        with _ctrl_c_held():
            return self._executor.submit(function, item)


class _Cluster(Pool):
    def __init__(self, client: "Client") -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        self._size, self._counted_at = sum(client.nthreads().values()), time.monotonic()
        if not self._size:
            warnings.warn("The scheduler has no workers yet; the job waits for them.", stacklevel=2)

    @property
    def size(self) -> int:
        # Workers come and go, as when a batch system starts them one by one.
        if time.monotonic() - self._counted_at > 1:
            self._require_scheduler()
            self._size, self._counted_at = sum(self._client.nthreads().values()), time.monotonic()
        return max(1, self._size)

    @property
    def capacity(self) -> int:
        return 2 * self.size

    def submit(self, function: Callable[[Item], Result], item: Item) -> Future[Result]:
        self._require_scheduler()
        return self._executor.submit(function, item)

    def _require_scheduler(self) -> None:
        if self._client.status != "running":
            raise CancelledError


@contextmanager
def worker_pool(workers: int | None = None, scheduler: Scheduler = None) -> Iterator[Pool]:
    """A pool that lasts as long as the ``with`` block. Calls that are unfinished by then are dropped.

    Args:
        workers: How many local processes; by default one a core. With 1, calls run in this process.
        scheduler: The address of a Dask scheduler, or a ``distributed.Client``, which is left open.

    Functions and items must pickle. A script needs no main guard.

    >>> with worker_pool(1) as pool:
    ...     list(pool.map(abs, [-1, -2]))
    [1, 2]
    """
    if workers is not None and not (isinstance(workers, numbers.Integral) and 1 <= workers <= MAX_WORKERS):
        raise ValueError(f"workers must be a whole number from 1 to {MAX_WORKERS}, not {workers!r}.")
    if workers is not None and scheduler is not None:
        warnings.warn("workers has no effect with a scheduler, which uses all of its own.", stacklevel=3)
    with _local_pool(workers) if scheduler is None else _cluster_pool(scheduler) as pool:
        yield pool


@contextmanager
def _local_pool(workers: int | None) -> Iterator[Pool]:
    if workers != 1:
        # loky starts its workers afresh without running the user's script again.
        import loky

        workers = int(workers or loky.cpu_count())
    if workers == 1:
        yield Pool()
        return
    executor = loky.ProcessPoolExecutor(
        workers, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD
    )
    try:
        yield _Processes(executor, workers)
    except BrokenExecutor as error:
        if "un-serialize" in str(error):
            raise
        raise ChildProcessError(
            "A worker process died, most likely for lack of memory; try fewer workers or a smaller job."
        ) from error
    finally:
        with _ctrl_c_held():
            executor.shutdown(wait=True, kill_workers=True)


@contextmanager
def _cluster_pool(scheduler: "str | Client") -> Iterator[Pool]:
    try:
        import distributed
    except ImportError:
        raise ValueError("A scheduler needs Dask; run: pip install distributed") from None
    if not isinstance(scheduler, str | distributed.Client):
        raise ValueError(f"scheduler must be an address or a distributed.Client, not {scheduler!r}.")
    with _connect(scheduler) if isinstance(scheduler, str) else nullcontext(scheduler) as client:
        pool = _Cluster(client)
        try:
            yield pool
        except distributed.KilledWorker as error:
            raise ChildProcessError(
                "One batch killed several workers, most likely for lack of memory; give each more."
            ) from error
        except CancelledError as error:
            raise ConnectionError("The scheduler went away; start it, and run this again.") from error
        finally:
            if client.status == "running":
                pool._executor.shutdown(wait=False)


def _connect(address: str) -> "Client":
    from distributed import Client

    if not address.strip():
        raise ValueError("The scheduler's address is empty; give one like tcp://127.0.0.1:8786.")
    try:
        return Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except OSError as error:
        raise ConnectionError(
            f"No Dask scheduler answers at {address}; start one with `dask scheduler`, or check the address."
        ) from error
    except ValueError as error:
        raise ValueError(
            f"{address!r} is no scheduler's address; give one like tcp://127.0.0.1:8786."
        ) from error


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """Processes started meanwhile inherit the mask, so Ctrl-C cannot hit them while they load."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(parent: int) -> None:
    import loky

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # loky would take a large cached decoder for a leak, and replace the worker.
    executor_module: Any = loky.process_executor
    executor_module._MAX_MEMORY_LEAK_SIZE = float("inf")
    if os.name == "posix":
        threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()


def _exit_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)
