import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import catalogfill_widgets as cf

PATIENCE = 30


@pytest.fixture
def study():
    return cf.Study(cf.Catalog([1, 2, 3], [2.0, 2.5, 3.0]), mc=2.0)


def test_the_last_change_wins_and_those_between_are_skipped(study):
    seen, started, go_on = [], threading.Event(), threading.Event()

    def slow(snapshot):
        seen.append(snapshot.mc)
        started.set()
        go_on.wait(PATIENCE)

    states = []
    study.subscribe(slow, on_status=lambda status: states.append(status.state))
    assert started.wait(PATIENCE)
    for mc in (2.1, 2.2, 2.3):
        study.mc = mc
    assert study.busy
    go_on.set()
    assert study.wait(PATIENCE)
    assert seen == [2.0, 2.3]
    assert states == ["stale", "current"]
    assert not study.busy


def test_an_unread_parameter_or_a_hidden_view_costs_nothing(study):
    seen = []
    subscription = study.subscribe(lambda snapshot: seen.append(len(snapshot.kept)))
    study.wait(PATIENCE)
    study.seed = 5
    study.wait(PATIENCE)
    subscription.set_active(False)
    study.mc = 2.5
    study.wait(PATIENCE)
    assert seen == [3]
    subscription.set_active(True)
    study.wait(PATIENCE)
    assert seen == [3, 2]


def test_a_failure_is_a_sentence_and_mends_itself(study):
    subscription = study.subscribe(lambda snapshot: snapshot.kept)
    study.mc = 9
    study.wait(PATIENCE)
    assert subscription.status.state == "failed"
    assert "Lower Mc" in subscription.status.message
    study.mc = 2
    study.wait(PATIENCE)
    assert subscription.status.state == "current"


def test_a_bug_is_reported_and_the_lane_lives_on(study):
    broken = study.subscribe(lambda snapshot: 1 / 0)
    sound = study.subscribe(lambda snapshot: snapshot.mc)
    study.wait(PATIENCE)
    assert "ZeroDivisionError" in broken.status.message
    assert sound.status.state == "current"


@pytest.mark.parametrize("ending", ["stop", "close", "change"])
def test_long_work_ends_at_its_next_report(study, ending):
    started, finished = threading.Event(), []

    def endless_at_two(snapshot):
        while snapshot.mc == 2:
            started.set()
            snapshot.report(0, 1)
        finished.append(snapshot.mc)

    subscription = study.subscribe(endless_at_two)
    assert started.wait(PATIENCE)
    if ending == "change":
        study.mc = 2.5
    else:
        getattr(subscription, ending)()
    assert study.wait(PATIENCE)
    assert finished == [2.5] * (ending == "change")


def test_idle_work_waits_for_the_other_lanes(study):
    order, go_on = [], threading.Event()
    study.subscribe(lambda snapshot: (go_on.wait(PATIENCE), order.append("usual")))
    study.subscribe(lambda snapshot: order.append("idle"), lane="other", priority="idle")
    assert not study.wait(0.1)
    go_on.set()
    assert study.wait(PATIENCE)
    assert order == ["usual", "idle"]


def test_urgent_work_that_hangs_starves_no_lane(study):
    go_on = threading.Event()
    study.subscribe(lambda snapshot: go_on.wait(2 * PATIENCE), priority="urgent")
    study.subscribe(lambda snapshot: go_on.set(), lane="other")
    assert study.wait(PATIENCE)


def test_a_busy_observer_may_change_the_study_during_a_drag(study):
    observing, dragged = threading.Event(), threading.Event()

    def reseed(change):
        if not change.new and not observing.is_set():
            observing.set()
            assert dragged.wait(PATIENCE)
            study.seed = 7

    def drag():
        observing.wait(PATIENCE)
        study.mc = 2.5
        dragged.set()

    seen = []
    study.observe(reseed, "busy")
    threading.Thread(target=drag, daemon=True).start()
    subscribing = partial(study.subscribe, lambda now: seen.append((now.mc, now.given("seed"))))
    threading.Thread(target=subscribing, daemon=True).start()
    assert dragged.wait(PATIENCE / 3)
    assert study.wait(PATIENCE)
    assert seen[-1] == (2.5, 7)
    assert not study.busy


def test_an_observer_that_raises_is_logged_and_ends_nothing(study, caplog):
    seen = []
    study.observe(lambda change: 1 / 0, "busy")
    study.subscribe(lambda snapshot: seen.append(snapshot.mc), on_status=lambda status: 1 / 0)
    assert study.wait(PATIENCE)
    study.mc = 2.5
    assert study.wait(PATIENCE)
    assert seen == [2.0, 2.5]
    assert "ZeroDivisionError" in caplog.text


def test_after_changes_from_many_threads_every_subscriber_ends_current(study):
    shown, told = {}, {}

    def show(name, snapshot):
        shown[name] = snapshot.given("seed")
        snapshot.report(0, 1)

    def meddle(seed):
        for number in np.random.default_rng(seed).integers(0, 4, 150):
            study.undo() if number == 3 else study.update(seed=number)
            subscriptions[number].refresh()

    subscriptions = [
        study.subscribe(
            partial(show, name),
            lane=name % 3,
            priority=priority,
            on_status=partial(told.__setitem__, name),
        )
        for name, priority in enumerate(["urgent", "usual", "idle", "usual"])
    ]
    with ThreadPoolExecutor(3) as threads:
        list(threads.map(meddle, range(3)))
    assert study.wait(PATIENCE)
    assert list(shown.values()) == [study.seed] * 4
    assert [status.state for status in told.values()] == ["current"] * 4
