"""Random use of the whole workbench: is every screen and export that of a fresh study?

Give a seed and a number of rounds to try others.
"""

import gc
import sys
import threading
import tracemalloc
import warnings

import numpy as np

import catalogfill_widgets as cf
from benchmarks.common import report
from catalogfill_widgets.study.tables import TABLES
from tests.widgets.helpers import live_widgets, settle
from tests.widgets.soak import User, differences, upload, uploads, watched

ACTIONS_A_ROUND = 4


def usage():
    gc.collect()
    return tracemalloc.get_traced_memory()[0] / 2**20, threading.active_count(), live_widgets()


def main(seed=0, rounds=40):
    warnings.simplefilter("ignore", cf.CatalogWarning)
    before, rng = usage(), np.random.default_rng(seed)
    bench = watched(upload("one.csv", uploads()["one.csv"]))
    user, wrong = User(bench, rng, views=bench.tabs.titles), 0
    for number in range(1, rounds + 1):
        for _ in range(ACTIONS_A_ROUND):
            user.act()
        found = differences(bench, rng, TABLES, None if number == rounds else 3)
        wrong += bool(found)
        print(number, ", ".join(user.log[-ACTIONS_A_ROUND:]), flush=True)
        for difference in found:
            print("    differs:", *(ascii(part)[:300] for part in difference))
    report(f"Of {rounds} rounds, those that differ from a fresh study", wrong, at_most=0)

    # Every view has been built by now or is left alone, so nothing more should be held.
    user.views, held = ["Replenish"], []
    tracemalloc.start()
    for _ in range(3):
        for _ in range(100):
            user.act()
        settle(bench.study)  # It fails on any unexpected error.
        held.append(usage())
    memory, threads, widgets = np.subtract(held[-1], held[0])
    report("Growth over the last 200 actions: memory held", memory, "MB")
    report("Growth over the last 200 actions: threads", threads, at_most=1)
    report("Growth over the last 200 actions: widgets", widgets)
    bench.close()
    bench.study.wait(60)
    report("Widgets left after closing", usage()[2] - before[2], at_most=0)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
