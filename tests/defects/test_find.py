import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import catalogfill_widgets as cf
from tests.defects import planting
from tests.defects.planting import PLANTED, SECOND


@pytest.fixture(scope="module")
def clean():
    return cf.example("sequence").observed


def kinds(catalog):
    return [defect.kind for defect in cf.find_defects(catalog)]


@pytest.mark.parametrize("name", ["sequence", "blurred", "eruptions", "bepit_paper"])
def test_a_clean_catalog_stays_quiet(name):
    assert not cf.find_defects(cf.example(name).observed)


@pytest.mark.parametrize("c", [1e-5, 1e-3])
def test_events_that_really_crowd_within_seconds_are_no_duplicates(c):
    model = cf.EtasParameters(1.0, 0.012, 1.2, c, 1.1)
    for seed in range(3):
        catalog = cf.simulate_etas(model, 2.0, 1000, max_magnitude=6, seed=seed)
        assert "duplicates" not in kinds(catalog)


@pytest.mark.parametrize("label", PLANTED)
def test_a_planted_defect_is_named_and_no_other(clean, label):
    kind, plant = PLANTED[label]
    assert kinds(plant(clean, np.random.default_rng(1))) == [kind]


def test_duplicates_are_dropped_to_the_true_count(clean):
    rng = np.random.default_rng(2)
    twice = planting.two_agencies(clean, rng)
    thrice = planting.joined(twice, planting.second_agency(clean, rng))
    for catalog in (twice, thrice):
        mended = catalog.without_duplicates()
        assert len(mended) == pytest.approx(len(clean), rel=0.01)
        assert mended.report[-1] == f"Dropped {len(catalog) - len(mended):,} duplicates."
        assert not cf.find_defects(mended)


@pytest.mark.parametrize(("seconds", "degrees"), [(6, 0.02), (30, 0.0), (1, 0.5)])
def test_a_doublet_is_two_events(clean, seconds, degrees):
    shock = clean.subset([clean.magnitude.argmax()])
    twin = planting.changed(
        shock, time=shock.time + seconds * SECOND, latitude=shock.latitude + degrees
    )
    assert not cf.find_defects(planting.joined(clean, twin))


def test_equal_rows_are_chance_where_there_are_only_dates_and_magnitudes(clean):
    days = cf.Catalog(np.floor(clean.time), clean.magnitude.round(1))
    assert kinds(days) == ["coarse_times"]


def test_events_without_a_time_of_day_are_never_dropped_as_near_duplicates(clean):
    time = np.where(clean.time < 121, np.floor(clean.time), clean.time)
    catalog = planting.changed(clean, time=time)
    assert kinds(catalog) == ["coarse_times"] and len(catalog.without_duplicates()) == len(clean)


def test_two_agencies_show_in_times_without_seconds(clean):
    rng = np.random.default_rng(0)
    once, twice = (
        planting.rounded_times(catalog, rng, 1 / 1440)
        for catalog in (clean, planting.two_agencies(clean, rng))
    )
    assert "duplicates" not in kinds(once)
    assert len(twice.without_duplicates()) == pytest.approx(len(clean), rel=0.05)


def test_a_revision_under_the_same_id_replaces_the_first_report():
    ids = {"event_id": ["a", "a", "b", "a"]}
    catalog = cf.Catalog([1, 1 + 20 * SECOND, 2, 3], [4.0, 4.9, 3, 3], extra=ids)
    assert catalog.without_duplicates().magnitude.tolist() == [4.9, 3, 3]


def test_an_outage_has_its_times_and_its_loss_until_it_is_declared(clean):
    shock = clean.time[clean.magnitude.argmax()]
    catalog = planting.outage(clean, None)
    (outage,) = cf.find_defects(catalog)
    assert (outage.start - shock, outage.end - shock) == pytest.approx((0.5, 23 / 24), abs=0.03)
    assert outage.events == pytest.approx(len(clean) - len(catalog), rel=0.35)
    assert not cf.find_defects(catalog.with_outage(outage.start, outage.end))
    assert kinds(catalog.select(end=shock + 1.05)) == ["outage"]


def test_the_advice_names_the_event_and_runs_as_written(clean):
    catalog = planting.one_magnitude(clean, np.random.default_rng(0), 25)
    row = catalog.magnitude.argmax()
    (advice,) = cf.find_defects(catalog).warnings
    assert f"M 25 at {catalog.to_dates(catalog.time[row])[0]:%Y-%m-%d %H:%M}" in advice
    assert f"catalog.with_magnitude({row}, 2.5)" in advice
    assert f"catalog.without_events([{row}])" in advice
    assert catalog.with_magnitude(row, 2.5).magnitude[row] == 2.5
    assert len(catalog.without_events([row])) == len(clean) - 1


def test_skipped_rows_travel_through_selections_and_pickles():
    rows = [f"{day},{'3.1' if day % 10 == 0 else ''}" for day in range(200)]
    catalog = cf.read_catalog("\n".join(["days,magnitude", *rows]).encode())
    table = cf.find_defects(pickle.loads(pickle.dumps(catalog.select(end=100)))).to_dataframe()
    assert table[["kind", "events"]].to_numpy().tolist() == [["skipped_rows", 180]]


def test_blasts_are_named_and_codes_select_as_their_names():
    types = {"event_type": ["eq", "qb", "Earthquake", None]}
    catalog = cf.Catalog([1, 2, 3, 4], [2, 2, 3, 3], extra=types)
    assert cf.find_defects(catalog)[0].rows.tolist() == [1]
    assert catalog.select(event_types=["earthquake"]).time.tolist() == [1, 3]
    assert catalog.select(event_types="qb").time.tolist() == [2]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda c: c.without_events([3]), "from 0 to 2"),
        (lambda c: c.without_events([0.5]), "position"),
        (lambda c: c.with_magnitude([0, 1], 3), "one event"),
        (lambda c: c.with_outage(2, 1), "start before"),
        (lambda c: c.with_outage(8, 9), "outside"),
        (lambda c: c.replace(outages=[1, 2]), "pairs"),
    ],
)
def test_a_repair_that_cannot_be_made_is_refused(call, words):
    with pytest.raises(cf.CatalogError, match=words):
        call(cf.Catalog([1, 2, 3], [3, 4, 5]))


@given(
    st.lists(st.tuples(st.sampled_from([0, 1e-5, 0.5, 1, 9e3]), st.integers(-9, 25)), max_size=70)
)
def test_any_catalog_can_be_checked(events):
    time, magnitude = np.reshape(events, (-1, 2)).T
    catalog = cf.Catalog(time, magnitude, longitude=magnitude * 0, latitude=magnitude)
    defects = cf.find_defects(catalog)
    assert len(defects.to_dataframe()) == len(defects.advice)
    assert all(0 <= row < len(catalog) for defect in defects for row in defect.rows)
    assert set(catalog.without_duplicates().time) <= set(catalog.time)
