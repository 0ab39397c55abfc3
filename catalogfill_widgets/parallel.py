"""Independent tasks on local threads, on any ``concurrent.futures`` executor, or on Dask."""

import math
import operator
import os
import pickle
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from .blas import one_blas_thread
from .errors import CatalogError, check_count, muted_warnings
from .progress import Progress, Reporter, reporting

_Shared = TypeVar("_Shared")
_Task = TypeVar("_Task")
_Answer = TypeVar("_Answer")
_Calls: TypeAlias = Sequence[Callable[[Any], Any]]

# Progress is reported this often even when no task ends, so that a request to stop is heard.
_REPORT_SECONDS = 0.1
_POLL_SECONDS = 0.02
# Dask warns of any single submission above 10 MB.
_PIECE_BYTES = 4_000_000
_THREADS_VARIABLE = "CATALOGFILL_THREADS"
_CGROUPS = Path("/sys/fs/cgroup")
_OWN_CGROUPS = Path("/proc/self/cgroup")


def run_tasks(
    function: Callable[[_Shared, _Task], _Answer],
    shared: _Shared,
    tasks: Iterable[_Task],
    *,
    executor: Executor | None = None,
    progress: Progress = False,
    label: str = "",
) -> list[_Answer]:
    """Call ``function(shared, task)`` for each task, and return the answers in task order.

    ``executor`` is any ``concurrent.futures`` executor or a Dask client, and is left running.
    By default there is one local thread for each usable core. Tasks run with warnings muted. If a
    task or the progress callback raises, the tasks that have not begun are cancelled.

    >>> from catalogfill_widgets.parallel import run_tasks
    >>> run_tasks(pow, 2, [3, 4, 5])
    [8, 16, 32]
    """
    # Bound into a callable, a task is not searched and rebuilt by Dask as a list or tuple is.
    calls = [partial(_call_muted, function, task) for task in tasks]
    with reporting(progress, label) as report, _opened(executor) as pool:
        report(0, len(calls))
        run = _run_on_dask if _is_dask(pool) else _run_on_executor
        return run(pool, calls, shared, report)


def _call_muted(
    function: Callable[[_Shared, _Task], _Answer], task: _Task, shared: _Shared
) -> _Answer:
    with muted_warnings(), one_blas_thread():
        return function(shared, task)


@contextmanager
def _opened(executor: Any) -> Iterator[Executor]:
    if executor is None:
        threads = ThreadPoolExecutor(usable_cores(), thread_name_prefix="catalogfill")
        try:
            yield threads
        finally:
            threads.shutdown(wait=False)
    elif hasattr(executor, "get_executor"):
        yield executor.get_executor()
    elif hasattr(executor, "submit") and not isinstance(executor, type):
        yield executor
    else:
        raise CatalogError(
            f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}. "
            "Leave it out to use local threads."
        )


def usable_cores() -> int:
    """``CATALOGFILL_THREADS``, or else the cores that this process is allowed to keep busy."""
    if chosen := os.environ.get(_THREADS_VARIABLE, "").strip():
        return check_count(f"The environment variable {_THREADS_VARIABLE}", chosen)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min([cores or 1, *_cpu_quotas()]))


def _cpu_quotas() -> Iterator[float]:
    """The limits of this process's control groups. A container sees all of its host's cores."""
    own = [line.split(":", 2)[-1] for line in _read(_OWN_CGROUPS).splitlines()]
    groups = {group for path in (*own, "/") for group in (Path(path), *Path(path).parents)}
    for group in groups:
        inner = str(group).lstrip("/")
        version_1 = _CGROUPS / "cpu" / inner
        for text in (
            _read(_CGROUPS / inner / "cpu.max"),
            f"{_read(version_1 / 'cpu.cfs_quota_us')} {_read(version_1 / 'cpu.cfs_period_us')}",
        ):
            # Where there is no limit, the quota is "max" or -1.
            if match := re.fullmatch(r"([1-9]\d*) ([1-9]\d*)", text):
                yield int(match[1]) / int(match[2])


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace").strip()
    except OSError:
        return ""


def _run_on_executor(pool: Executor, calls: _Calls, shared: Any, report: Reporter) -> list[Any]:
    futures: list[Future[Any]] = []
    try:
        futures.extend(pool.submit(call, shared) for call in calls)
        pending = set(futures)
        while pending:
            done, pending = wait(pending, _REPORT_SECONDS, FIRST_EXCEPTION)
            for future in done:
                future.result()
            report(len(futures) - len(pending), len(futures))
        return [future.result() for future in futures]
    finally:
        for future in reversed(futures):
            future.cancel()


def _is_dask(pool: Executor) -> bool:
    module = sys.modules.get("distributed.cfexecutor")
    return module is not None and isinstance(pool, module.ClientExecutor)


def _run_on_dask(pool: Any, calls: _Calls, shared: Any, report: Reporter) -> list[Any]:
    """Submit all tasks as one graph. Sent singly, they would queue ahead of a request to stop."""
    # Dask's executor has no public way to its client and options.
    client, options = pool._client, {**pool._kwargs, "pure": False}
    data = _send_once(partial(client.submit, **options), shared)
    futures = client.map(operator.call, calls, [data] * len(calls), **options)
    try:
        finished = 0
        while finished < len(futures):
            time.sleep(_POLL_SECONDS)
            for future in futures:
                if future.status in ("error", "cancelled"):
                    future.result()
            finished = sum(future.done() for future in futures)
            report(finished, len(futures))
        return client.gather(futures)
    finally:
        client.cancel([*futures, data])


def _send_once(submit: Callable[..., Any], shared: Any) -> Any:
    """A Dask future that stands for the shared data.

    The data travels as tasks and is not scattered: scattered data dies with its worker, whereas
    the scheduler keeps a task and can run it again.
    """
    import cloudpickle

    payload = cloudpickle.dumps(shared)
    starts = range(0, len(payload), _PIECE_BYTES)
    return submit(_unpack, *(submit(bytes, payload[at : at + _PIECE_BYTES]) for at in starts))


def _unpack(*pieces: bytes) -> Any:
    return pickle.loads(b"".join(pieces))
