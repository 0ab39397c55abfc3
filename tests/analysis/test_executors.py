"""Everything that takes ``executor=``, on a real Dask cluster of processes."""

import logging
import os
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import distributed
import numpy as np
import pandas as pd
import psutil
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.analysis.alpha_grid import alpha_grid
from catalogfill_widgets.errors import muted_warnings
from catalogfill_widgets.parallel import run_tasks
from tests.gutenberg_richter import poisson_catalog


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path_factory.mktemp("dask")),
        silence_logs=logging.CRITICAL,
    )
    with cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


@pytest.fixture(scope="module")
def sequence():
    return cf.example("sequence")


def ensemble(sequence, **options):
    curve = sequence.completeness
    return cf.ensemble(sequence.observed, 2.5, curve, size=4, seed=1, **options).draws


def counts(sequence, **options):
    return ensemble(sequence, model=None, **options)


def restore_ensemble(sequence, **options):
    return ensemble(sequence, method="restore", model="omori", **options)


def sweep(sequence, **options):
    curve = sequence.completeness
    return cf.sweep(sequence.observed, [2.5, 3], completeness=curve, **options).to_dataframe()


def grid(sequence, **options):
    return alpha_grid(sequence.observed, 3.0, g=[4, 4.5], h=[0.75], **options).to_dataframe()


def chains(sequence, **options):
    return cf.sample_etas(sequence.truth, 3.5, chains=2, draws=100, seed=1, **options).draws


def forecast(sequence, **options):
    fit = cf.fit_etas(sequence.truth, 3.0)
    return pd.DataFrame(cf.forecast(fit, 10, size=300, seed=1, **options).cumulative)


@pytest.mark.parametrize(
    "work", [ensemble, counts, restore_ensemble, sweep, grid, chains, forecast]
)
def test_one_seed_gives_one_result_anywhere(client, sequence, work):
    with muted_warnings(), ThreadPoolExecutor(1) as thread:
        expected = work(sequence)
        for executor in (thread, client):
            assert work(sequence, executor=executor).equals(expected)


@pytest.mark.parametrize("as_executor", [False, True])
def test_the_catalog_is_sent_once(client, monkeypatch, as_executor):
    catalog = poisson_catalog(700_000, 0)
    pickled, reduce = [], cf.Catalog.__reduce__
    monkeypatch.setattr(cf.Catalog, "__reduce__", lambda self: pickled.append(1) or reduce(self))
    executor = client.get_executor() if as_executor else client
    sizes = run_tasks(
        lambda shared, task: len(shared) + task, catalog, range(30), executor=executor
    )
    assert sizes == list(range(700_000, 700_030))
    assert len(pickled) == 1


def test_a_task_that_raises_reaches_the_caller(client):
    with pytest.raises(ZeroDivisionError):
        run_tasks(divmod, 1, [2, 0], executor=client)
    assert run_tasks(divmod, 1, [], executor=client) == []


def test_stopping_cancels_the_tasks_that_wait(client, tmp_path):
    def leave_a_mark(folder, task):
        Path(folder, str(task)).touch()
        time.sleep(0.05)

    def stop_after_first(done, total):
        if done:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        run_tasks(leave_a_mark, tmp_path, range(200), executor=client, progress=stop_after_first)
    deadline = time.monotonic() + 60
    while any(client.processing().values()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    assert len(list(tmp_path.iterdir())) < 150


def test_killed_workers_lose_nothing(client, sequence):
    victims = list(client.run(os.getpid).values())

    def kill_every_worker(done, total):
        while 0 < done < total and victims:
            psutil.Process(victims.pop()).kill()

    def run(**options):
        curve = sequence.completeness
        return cf.ensemble(sequence.observed, 2.0, curve, size=12, seed=2, **options).draws

    with muted_warnings():
        survived = run(executor=client.get_executor(), progress=kill_every_worker)
        assert not victims
        np.testing.assert_array_equal(survived, run())
