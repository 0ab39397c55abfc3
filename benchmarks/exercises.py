"""Whether the exercises need the work, and whether the work is enough, in a class of thirty.

Arguments: the first student's number, then any names of exercises, or ``real``.
"""

import itertools
import sys

import numpy as np

import catalogfill_widgets as cf
from benchmarks.common import corpus, report
from catalogfill_widgets.errors import muted_warnings
from catalogfill_widgets.teaching.exercises.course import ALL_EXERCISES, REAL_EXERCISES
from catalogfill_widgets.teaching.exercises.record import RealRecord

CLASS = 30
# Larger records add little but time.
ADVISED_EVENTS, MOST_EVENTS = 2000, 5000


def guesses(task, worked):
    """A fine grid of answers over all that the class needs."""
    if not task.unknowns:
        days = np.geomspace(1e-5, 300, 30)
        for level, h in itertools.product(np.arange(0, 5, 0.15), (0.5, 0.75, 1.0)):
            edge = np.column_stack([days, np.maximum(level - h * np.log10(days), 0.01)])
            yield cf.Region([(0, 0), (0, edge[0, 1]), *edge, (300, 0)])
    elif task.unknowns == ("G", "H"):
        sides = np.linspace(np.min(worked, axis=0), np.max(worked, axis=0), 25).T
        yield from itertools.product(*sides)
    else:
        values = np.geomspace(max(np.min(worked), 0.1), np.max(worked), 150)
        widths = np.sqrt([1.5, 2.5, 3.49, 6, 11.9])
        ranges = ((value / width, value * width) for value in values for width in widths)
        yield from values if len(task.unknowns) == 1 else ranges


def measure(tasks):
    """Those who pass by the best guess, the share of others' answers that pass, and the numbers
    of worked answers that pass and that are near the truth itself."""
    worked = [task._worked_answers[0] for task in tasks]
    blind = max(sum(bool(t.check(guess)) for t in tasks) for guess in guesses(tasks[0], worked))
    # A seventh of the pairs, which holds every distance between two numbers.
    pairs = list(itertools.permutations(range(len(tasks)), 2))[::7]
    copied = np.mean([bool(tasks[mine].check(worked[theirs])) for mine, theirs in pairs])
    verdicts = [task.check(answer) for task, answer in zip(tasks, worked, strict=True)]
    near = sum(each.message == task.reveal() for each, task in zip(verdicts, tasks, strict=True))
    return blind, copied, sum(map(bool, verdicts)), near


def simulated(name, numbers):
    blind, copied, passed, near = measure([cf.exercise(name, number) for number in numbers])
    report(f"{name}: pass by the best blind guess", blind, at_most=9)
    report(f"{name}: another student's answer passes", 100 * copied, "%", at_most=25)
    report(f"{name}: the worked solution passes ({near} by the truth)", passed, at_least=CLASS)


def real(numbers):
    records = []
    for _, catalog in corpus():
        try:
            records.append(RealRecord.of(catalog))
        except cf.CatalogError:
            continue
    report("Real sequences that are accepted", len(records))
    records = [record for record in records if ADVISED_EVENTS <= len(record.events) <= MOST_EVENTS]
    report("Those of the size that is advised, which are measured", len(records))
    for name in REAL_EXERCISES:
        rows = [measure([cf.exercise(name, n, record) for n in numbers]) for record in records]
        blind, copied, passed, near = np.transpose(rows)
        report(f"real {name}: pass by the best blind guess, median", np.median(blind))
        report(
            f"real {name}: another student's answer passes, median", 100 * np.median(copied), "%"
        )
        report(
            f"real {name}: the worked solution is near the truth", 100 * near.mean() / CLASS, "%"
        )
        report(f"real {name}: the worked solution passes, fewest", passed.min(), at_least=CLASS)


if __name__ == "__main__":
    first = int(sys.argv[1]) if sys.argv[1:] else 1
    with muted_warnings():
        for name in sys.argv[2:] or [*ALL_EXERCISES, "real"]:
            numbers = range(first, first + CLASS)
            real(numbers) if name == "real" else simulated(name, numbers)
