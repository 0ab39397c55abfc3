import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import catalogfill_widgets as cf
from catalogfill_widgets.teaching.exercises.course import ALL_EXERCISES, EXERCISES
from catalogfill_widgets.teaching.exercises.student import Student

pytestmark = pytest.mark.filterwarnings("ignore::catalogfill_widgets.CatalogWarning")

SEEDS = range(5)


def count_missing(catalog):
    top = catalog.select(end=0.2).magnitude.min()
    return len(above(catalog, top)) * 10 ** (top - 2) - len(catalog)


def trace_gap(catalog):
    curve = cf.fit_helmstetter(catalog, 2.0, shocks=[(0, catalog.magnitude[0])])
    return curve.g, curve.h


def draw_polygon(catalog):
    mc = catalog.magnitude.min()
    return cf.find_completeness(catalog, mc).to_polygon(catalog, mc)


def omori_count(fit, start, end):
    return fit.k * ((start + fit.c) ** (1 - fit.p) - (end + fit.c) ** (1 - fit.p)) / (fit.p - 1)


def forecast(catalog):
    fit = cf.fit_omori(catalog, 2.0, completeness=cf.find_completeness(catalog, 2.0), b_value=1)
    return omori_count(fit, 5, 30) / 10


def recover_alpha(catalog):
    return cf.fit_etas(catalog, 3.0).alpha


#: Each sees only what a student sees.
SOLUTIONS = {
    "b-value": lambda catalog: math.log10(math.e) / (np.mean(above(catalog, 2.0)) - 1.95),
    "mc": lambda catalog: fullest_bin(catalog) + 0.3,
    "missing": count_missing,
    "curve": trace_gap,
    "polygon": draw_polygon,
    "decay": lambda catalog: cf.fit_omori(catalog, 2.0, start=5, fixed={"c": 0.005}).p,
    "alpha": recover_alpha,
    "forecast": forecast,
}
#: The slips that a student makes, and a phrase of the hint that each should draw.
MISTAKES = {
    "b-value": [
        (lambda catalog: cf.estimate_b(catalog, 1.0).value, "Too low"),
        (lambda catalog: -cf.estimate_b(catalog, 2.0).value, "minus sign"),
        (lambda catalog: cf.estimate_b(catalog, 2.0).value * math.log(10), "natural"),
    ],
    "mc": [
        (lambda catalog: fullest_bin(catalog) - 0.1, "Too low"),
        (lambda catalog: fullest_bin(catalog) + 1.2, "Come down"),
    ],
    "missing": [
        (lambda catalog: 0, "Too few"),
        (lambda catalog: count_missing(catalog) + len(catalog), "Take away"),
        (lambda catalog: 10 * count_missing(catalog), "Too many"),
    ],
    "curve": [
        (lambda catalog: np.add(trace_gap(catalog), (0.5, 0)), "too low 1 day after"),
        (lambda catalog: np.add(trace_gap(catalog), (0, 0.3)), "too high 30 minutes after"),
    ],
    "polygon": [
        (lambda catalog: cf.Region.box(0, 0.1, 1.95, 2.5), "leaves out"),
        (lambda catalog: [(0, 0), (300, 0), (300, 9), (0, 9)], "covers"),
    ],
    "decay": [
        (lambda catalog: np.polyfit(*early_log_rate(catalog), 1)[0] * -1, "Too low"),
        (lambda catalog: 1.8, "Too high"),
    ],
    "alpha": [
        (lambda catalog: cf.fit_etas(catalog, 2.0).alpha, "Too low"),
        (lambda _: 3.3, "high"),
    ],
    "forecast": [
        (lambda catalog: 10 * forecast(catalog), "Too many"),
        (lambda catalog: 25 * len(catalog.select(start=4, min_magnitude=3)), "Too many"),
        (lambda catalog: len(catalog.select(start=4, min_magnitude=3)), "Too few"),
    ],
}


def above(catalog, least):
    return catalog.magnitude[catalog.magnitude > least - 0.01]


def fullest_bin(catalog):
    bins, counts = np.unique(catalog.magnitude, return_counts=True)
    return bins[counts.argmax()]


def early_log_rate(catalog):
    counts, edges = np.histogram(catalog.time, np.geomspace(0.1, 30, 8))
    return np.log(edges[1:]), np.log(counts / np.diff(edges))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", EXERCISES)
def test_the_check_accepts_the_solution_and_explains_each_mistake(name, seed):
    task = cf.exercise(name, seed)
    mistakes = [(mistake(task.catalog), hint) for mistake, hint in MISTAKES[name]]
    assert_hints(task, SOLUTIONS[name](task.catalog), mistakes)


def assert_hints(task, right, mistakes):
    verdict = task.check(right)
    assert verdict
    assert verdict.message.endswith(task.reveal())
    for answer, hint in mistakes:
        verdict = task.check(answer)
        assert not verdict
        assert hint in verdict.message and verdict.slip


def poisson_range(count):
    return count - 1.645 * math.sqrt(count), count + 1.645 * math.sqrt(count)


@pytest.mark.parametrize("seed", [3, 4])
def test_the_pooled_range_is_fit_to_quote_and_a_square_root_is_not(seed):
    task = cf.exercise("quote", seed)
    answer = cf.assess(task.catalog, 2.3)
    low, high = answer.interval("missing", 0.9)
    mistakes = [
        (poisson_range(answer.missing), "Too sure"),
        ((0, 10 * high), "Too wide"),
        ((3 * low, 3 * high), "Too many"),
        ((low / 3, high / 3), "Too few"),
    ]
    assert_hints(task, (low, high), mistakes)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_forecast_holds_the_true_futures_and_a_poisson_range_does_not(seed):
    task = cf.exercise("outlook", seed)
    week = cf.forecast_aftershocks(task.catalog, 7, min_magnitude=3, seed=0, size=1000)
    low, high = week.interval(0.9)
    true_median = float(re.search(r"gives (\d+) events", task.reveal().replace(",", ""))[1])
    mistakes = [
        (poisson_range(week.median), "Of the futures"),
        ((true_median - 3, true_median + 3), "Too narrow"),
        ((0, high), "Too wide"),
        ((10 * low, 10 * high), "Too many"),
        ((low / 10, high / 10), "Too few"),
    ]
    assert_hints(task, (low, high), mistakes)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_b_of_a_sequence_needs_its_place_and_its_gap(seed):
    def b(method="positive", **selection):
        return cf.estimate_b(task.catalog.select(**selection), 2.0, method=method).value

    task = cf.exercise("sequence", seed)
    largest, second = cf.find_sequences(task.catalog)[:2]
    assert f"M{second.magnitude:.1f}?" in task.question
    mistakes = [
        (b(), "by place"),
        (b(start=second.start, end=second.end), "by place"),
        (b(**largest.selection), "right shock"),
        (b("classic", **second.selection), "allow for the gap"),
    ]
    assert_hints(task, b(**second.selection), mistakes)


@pytest.mark.parametrize("seed", [3, 4])
def test_the_background_is_found_by_weighing_events_and_not_by_windows(seed):
    task = cf.exercise("background", seed)
    assert not task.catalog.extra  # the simulation's generations would give the answer away
    total = cf.fit_spatial_etas(task.catalog, 2.5).background_probability.sum()
    windows = cf.decluster(task.catalog, 2.5, method="gardner_knopoff")
    mistakes = [
        (len(windows.catalog) / 10, "Too few"),
        (len(task.catalog) / 10, "Too many"),
        (total, "all 10 years"),
    ]
    assert_hints(task, total / 10, mistakes)


@pytest.mark.parametrize("name", ["b-value", "mc", "missing", "decay"])
def test_no_students_answer_serves_many_others(name):
    tasks = [cf.exercise(name, number) for number in range(101, 131)]
    answers = [SOLUTIONS[name](task.catalog) for task in tasks[:10]]
    passes = np.array([[bool(task.check(answer)) for task in tasks] for answer in answers])
    assert passes.diagonal().all()
    assert passes.sum(axis=1).max() <= 9
    assert not passes.diagonal(1).any()


@given(st.integers(0, 10**12), st.sampled_from(list(ALL_EXERCISES)))
def test_the_truths_of_any_thirty_numbers_in_a_row_leave_no_bunch(first, name):
    truths = [Student(number, name).spread(0, 1) for number in range(first, first + 30)]
    assert np.histogram(truths, 5, (0, 1))[0].max() <= 8


def test_sound_work_on_an_unlucky_catalog_passes_and_is_told_so():
    task = cf.exercise("b-value", 3)
    b = SOLUTIONS["b-value"](task.catalog)
    task._b = b + 0.3
    assert task.check(b).message.startswith("Your work is sound")
    assert not task.check(b - 0.04) and not task.check(b + 0.04)


@pytest.mark.parametrize("name", ALL_EXERCISES)
def test_each_student_has_a_truth_of_their_own_and_can_return_to_it(name):
    first, again, *others = (cf.exercise(name, seed) for seed in (1, 1, 2, 3, 4))
    np.testing.assert_array_equal(first.catalog.time, again.catalog.time)
    assert first.reveal() == again.reveal()
    assert len({task.reveal() for task in (first, *others)}) > 2
    assert "simulated" in first.question


@pytest.mark.parametrize(
    ("name", "answer", "cause"),
    [
        ("b-value", "steep", "b must be"),
        ("b-value", math.nan, "b must be"),
        ("b-value", None, "b must be"),
        ("curve", 4.5, "G and H"),
        ("polygon", 3, "vertices|pairs"),
        ("quote", 2000, "Low and High"),
        ("outlook", (300, 100), "lower one first"),
        ("outlook", (-5, 100), "two counts"),
    ],
)
def test_an_answer_of_the_wrong_kind_is_refused(name, answer, cause):
    with pytest.raises(cf.CatalogError, match=cause):
        cf.exercise(name).check(answer)


def test_an_unknown_exercise_lists_the_others():
    with pytest.raises(cf.CatalogError, match="polygon"):
        cf.exercise("volcano")
