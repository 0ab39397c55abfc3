import importlib
import pkgutil
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from multiprocessing.pool import ThreadPool

from numba.core.dispatcher import Dispatcher

import catalogfill_widgets as cf
from catalogfill_widgets.cli import kernels
from catalogfill_widgets.cli.kernels import WARM_UPS, warm_up

NUMERICAL = "completeness", "replenish", "models", "analysis"


def all_kernels():
    names = (
        module.name
        for layer in NUMERICAL
        for module in pkgutil.walk_packages(
            [f"{cf.__path__[0]}/{layer}"], f"{cf.__name__}.{layer}."
        )
    )
    members = (member for name in names for member in vars(importlib.import_module(name)).values())
    return {member for member in members if isinstance(member, Dispatcher)}


def kernels_left_out():
    for name in WARM_UPS:
        warm_up(name)
    everything = all_kernels()
    # A kernel that another calls is cached as part of it.
    inner = {name for kernel in everything for name in kernel.py_func.__code__.co_names}
    missed = [each for each in everything if not each.signatures and each.__name__ not in inner]
    return len(everything), [f"{each.__module__}.{each.__name__}" for each in missed]


def test_the_warm_ups_reach_every_kernel():
    # In this process, other tests have already run the kernels.
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        count, missed = pool.submit(kernels_left_out).result()
    assert count > 10
    assert missed == []


def test_compile_shows_its_progress(command, monkeypatch, tmp_path):
    monkeypatch.setattr(kernels, "_note", lambda: tmp_path / "note")
    monkeypatch.setattr(kernels, "WARM_UPS", ["ETAS and Omori"])
    expected = 0, "The kernels are compiled.\n", ["[1/1] Compiling ETAS and Omori"]
    assert command("compile") == expected


def test_first_use_compiles_once_and_again_after_a_change(monkeypatch, tmp_path):
    compilations = []
    monkeypatch.setattr(kernels, "_note", lambda: tmp_path / "cache" / "note")
    monkeypatch.setattr(kernels, "_pool", lambda: ThreadPool(1))
    monkeypatch.setattr(kernels, "_warm_up_meanwhile", compilations.append)
    monkeypatch.setattr(kernels, "_FIRST_SCREEN_SECONDS", 0)
    monkeypatch.setattr(kernels, "_PACKAGE", tmp_path)
    kernels.compile_on_first_use().join()
    assert compilations == list(WARM_UPS)
    assert kernels.compile_on_first_use() is None

    (tmp_path / "new_kernel.py").touch()
    kernels.compile_on_first_use().join()
    assert compilations == list(WARM_UPS) * 2
