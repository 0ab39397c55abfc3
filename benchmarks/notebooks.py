"""Each notebook in a kernel of its own, on one core as on Binder: its time and peak memory.

The time runs from the kernel's start until every panel is up to date. Needs Linux.
"""

import os
import tempfile
import time

from tests.notebook_runner import NOTEBOOKS, execute, kernel, read

from .common import report

#: What a reader would press.
_ACTIONS = {
    "07-hawkes": "[each.job.button.click() for each in _panels if type(each) is cf.HawkesPanel]\n"
    "assert study.wait(1800)"
}
_USAGE = """
import resource
usage = resource.getrusage(resource.RUSAGE_SELF)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e9)
"""


def main():
    if not hasattr(os, "sched_setaffinity"):
        raise SystemExit("skipped: only Linux can pin a process to one core")
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    for name in NOTEBOOKS:
        with kernel() as manager, tempfile.TemporaryDirectory() as folder:
            began = time.perf_counter()
            outputs = execute(read(name), manager, folder, then=_ACTIONS.get(name, "") + _USAGE)
            seconds = time.perf_counter() - began
        processor, memory = map(float, outputs[-1].text.split())
        report(f"{name}, time ({processor:.0f} s of it in the kernel's CPU)", seconds, "s")
        report(f"{name}, the kernel's peak memory", memory, "GB", at_most=1)


if __name__ == "__main__":
    main()
