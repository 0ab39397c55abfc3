"""Exercises on a real sequence. The truth is worked out here from the file itself."""

import re

import numpy as np
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.teaching.exercises.record import RealRecord

pytestmark = pytest.mark.filterwarnings("ignore::catalogfill_widgets.CatalogWarning")


@pytest.fixture(scope="module", params=["horus_20090406_m6.3", "scsn_19991016_m7.1"])
def real(request, shared_data):
    return RealRecord.of(shared_data / "sequences" / f"{request.param}.csv.gz")


def hidden_by(task, record):
    events = record.events.select(min_magnitude=task.mc)
    assert np.isin(task.catalog.time, events.time).all()
    return events.subset(~np.isin(events.time, task.catalog.time))


def test_the_record_is_the_files_own_sequence(shared_data):
    file = cf.read_catalog(shared_data / "sequences" / "horus_20090406_m6.3.csv.gz")
    record = RealRecord.of(file)
    assert record.shock == "the M6.3 of 2009-04-06" and record.events.time[0] == 0
    large = file.select(start="2009-04-06 01:32", end="2010-04-06", min_magnitude=3.95)
    ours = record.events.select(min_magnitude=4)
    np.testing.assert_allclose(ours.time, large.time - large.time[0], atol=1e-9)
    assert RealRecord.of(file.replace(name="renamed")).digest == record.digest
    assert RealRecord.of(file.select(end="2009-12-01")).digest != record.digest


@pytest.mark.parametrize("number", [1, 2, 3])
def test_the_curve_and_the_polygon_are_found_from_what_is_left(real, number):
    task = cf.exercise("curve", number, real)
    curve = cf.fit_helmstetter(task.catalog, task.mc, shocks=[(0, real.magnitude)])
    hidden = hidden_by(task, real)
    assert np.mean(hidden.magnitude < curve(hidden.time) + 0.1) > 0.95
    assert task.check((curve.g, curve.h)).message == task.reveal()
    assert task.check((curve.g + 0.4, curve.h)).slip == "curve too low"
    assert not task.check((4.5, 0.75))

    task = cf.exercise("polygon", number, real)
    curve = cf.fit_helmstetter(task.catalog, task.mc, shocks=[(0, real.magnitude)])
    assert task.check(curve.to_polygon(task.catalog, task.mc))
    assert task.reveal().startswith(f"{len(hidden_by(task, real)):,} events")
    assert task.check(cf.Region.box(0, 0.1, 0, 3)).slip == "region too small"
    assert task.check(cf.Region.box(0, 365, 0, 6)).slip == "region too large"


@pytest.mark.parametrize("number", [1, 2, 3])
def test_the_count_and_the_forecast_are_scored_against_real_events(real, number):
    task = cf.exercise("missing", number, real)
    hidden = hidden_by(task, real)
    assert task.window[0] <= hidden.time[0] < hidden.time[-1] <= task.window[1]
    assert task.check(len(hidden)).message.startswith(f"We hid {len(hidden):,} events")
    assert not task.check(0) and not task.check(3 * len(hidden))

    task = cf.exercise("forecast", number, real)
    today, end = task.window
    assert task.catalog.end == today and f"M {task.least:g} or more" in task.question
    came = len(real.events.select(start=today, end=end, min_magnitude=task.least))
    assert task.check(came).message.startswith(f"{came:,} came")
    assert [task.check(count).slip for count in (came / 8, came * 8)] == ["too few", "too many"]


@pytest.mark.parametrize("name", ["curve", "polygon", "missing", "forecast"])
def test_each_student_has_another_part_hidden(real, name):
    sizes = [len(cf.exercise(name, number, real).catalog) for number in range(10)]
    assert len(set(sizes)) >= 9


def test_a_sequence_is_cut_out_of_a_national_catalog():
    country = cf.exercise("sequence", 0).catalog
    events = RealRecord.of(country).events
    assert events.magnitude[0] == country.magnitude.max()
    assert np.ptp(events.longitude) < np.ptp(country.longitude) * 0.7


@pytest.mark.parametrize(
    ("name", "source", "cause"),
    [
        ("alpha", "sequence", "With a catalog.*'curve'"),
        ("curve", "eruptions", "need an aftershock sequence"),
        ("curve", cf.Catalog([], []), "need an aftershock sequence"),
        ("curve", cf.example().observed.select(end=123), "14 days"),
        ("curve", "no_such_file.csv", re.escape("no_such_file.csv")),
    ],
)
def test_what_cannot_be_set_is_refused(name, source, cause):
    with pytest.raises(cf.CatalogError, match=cause):
        cf.exercise(name, 1, catalog=source)
