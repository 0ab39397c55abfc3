import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import catalogfill_widgets as cf
from catalogfill_widgets import parallel
from catalogfill_widgets.errors import warn_all
from catalogfill_widgets.parallel import run_tasks


class Stop(Exception):
    pass


def record_slowly(begun, task):
    begun.append(task)
    time.sleep(0.02)
    return 1 / task


def test_answers_keep_the_order_of_the_tasks():
    def later_first(shared, task):
        time.sleep(0.01 * (5 - task))
        return shared + task

    reports = []
    with ThreadPoolExecutor(5) as threads:
        options = {"executor": threads, "progress": lambda *report: reports.append(report)}
        assert run_tasks(later_first, 10, range(5), **options) == [10, 11, 12, 13, 14]
        assert run_tasks(later_first, 10, [], executor=threads) == []
    assert (reports[0], reports[-1]) == ((0, 5), (5, 5))


def test_tasks_keep_their_warnings_to_themselves():
    assert run_tasks(lambda _, text: warn_all([text]), None, ["doubt"]) == [("doubt",)]


def test_a_callback_that_raises_cancels_the_rest():
    def stop_after_first(done, total):
        if done:
            raise Stop

    begun = []
    with ThreadPoolExecutor(1) as thread, pytest.raises(Stop):
        run_tasks(record_slowly, begun, range(1, 500), executor=thread, progress=stop_after_first)
    assert len(begun) < 250


def test_a_task_that_raises_cancels_the_rest():
    begun = []
    with ThreadPoolExecutor(1) as thread, pytest.raises(ZeroDivisionError):
        run_tasks(record_slowly, begun, range(500), executor=thread)
    assert len(begun) < 250


@pytest.mark.parametrize("executor", [4, "dask", ThreadPoolExecutor])
def test_other_things_are_refused_as_executors(executor):
    with pytest.raises(cf.CatalogError, match="local threads"):
        run_tasks(pow, 2, [1], executor=executor)


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({}, 64),
        ({"cpu.max": "max 100000"}, 64),
        ({"cpu.max": "100000 100000"}, 1),
        ({"pods/cpu.max": "250000 100000", "pods/mine/cpu.max": "max 100000"}, 3),
        ({"pods/other/cpu.max": "100000 100000"}, 64),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
        ({"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"}, 1),
    ],
)
def test_a_container_gets_only_the_cores_of_its_quota(files, cores, tmp_path, monkeypatch):
    for name, text in {"own": "0::/pods/mine", **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(parallel, "_CGROUPS", tmp_path)
    monkeypatch.setattr(parallel, "_OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(parallel.os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.delenv("CATALOGFILL_THREADS", raising=False)
    assert parallel.usable_cores() == cores


def test_the_environment_sets_the_number_of_threads(monkeypatch):
    monkeypatch.setenv("CATALOGFILL_THREADS", "1")
    assert len(set(parallel.run_tasks(lambda _, task: threading.get_ident(), None, range(50)))) == 1
    monkeypatch.setenv("CATALOGFILL_THREADS", "many")
    with pytest.raises(cf.CatalogError, match="CATALOGFILL_THREADS"):
        parallel.usable_cores()
