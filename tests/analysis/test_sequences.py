import numpy as np
import pandas as pd
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.geography import distance_km
from tests.networks import PLANTED, network

COLUMNS = ["time", "magnitude", "latitude", "longitude", "radius_km", "start", "end", "events"]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("centre", [(13, 42), (180, -20), (-150, 70)])
def test_the_planted_sequences_are_found_and_no_others(seed, centre):
    catalog = network(seed, centre)
    found = cf.find_sequences(catalog)
    assert [(item.time, item.magnitude) for item in found] == [row[:2] for row in PLANTED]
    assert found.is_regional
    for item, (*_, count, spread) in zip(found, PLANTED, strict=True):
        assert 0.95 * count < item.events < 1.15 * count
        assert 2.5 * spread < item.radius_km < 5 * spread
        assert 60 < item.end - item.time < 400


def test_each_row_of_the_table_selects_its_own_events():
    catalog = network(0)
    table = cf.find_sequences(catalog).to_dataframe()
    assert list(table) == COLUMNS
    for row in table.itertuples():
        circle = row.longitude, row.latitude, row.radius_km
        kept = catalog.select(start=row.start, end=row.end, circle=circle)
        assert (len(kept), kept.magnitude.max()) == (row.events, row.magnitude)


@pytest.mark.parametrize("seed", range(3))
def test_steady_events_make_no_sequence_even_where_the_network_improves(seed):
    steady = network(seed, planted=[], background=60_000)
    is_recorded = (steady.time > 1800) | steady.above(3.2)
    for catalog in (steady, steady.subset(is_recorded)):
        found = cf.find_sequences(catalog)
        assert len(found) == 0
        assert not found.is_regional
    assert list(found.to_dataframe()) == COLUMNS


def test_a_large_foreshock_belongs_to_the_sequence():
    catalog = network(0, planted=[(1000, 6.2, 0, 0, 500, 5), (1060, 6.6, 0.1, 0.1, 800, 8)])
    (only,) = cf.find_sequences(catalog)
    assert only.time == 1060
    assert 900 < only.start < 1000


def test_a_record_of_one_sequence_is_kept_whole_with_or_without_places():
    catalog = network(0, planted=PLANTED[:1], background=0)
    bare = cf.Catalog(catalog.time, catalog.magnitude)
    assert cf.find_sequences(catalog)[0].events > 0.98 * len(catalog)
    (only,) = found = cf.find_sequences(bare)
    assert (only.selection, only.end) == ({"start": bare.start, "end": None}, bare.end)
    assert found.to_dataframe().time[0] == 1500
    assert not found.is_regional


@pytest.mark.parametrize(
    "catalog",
    [cf.Catalog([], []), cf.Catalog([1], [3]), cf.Catalog([5] * 99, [3] * 99, origin="2020-01-01")],
)
def test_a_poor_catalog_has_no_sequence(catalog):
    assert "0 sequences" in repr(cf.find_sequences(catalog))


def test_the_year_of_landers_is_a_region_led_by_landers(real_catalog):
    found = cf.find_sequences(real_catalog("landers1992_scsn.catalog.gz"))
    assert found.is_regional
    largest = found.to_dataframe().iloc[0]
    assert (f"{largest.time:%Y-%m-%d}", largest.magnitude) == ("1992-06-28", 7.3)
    # Joshua Tree came before it, and the rupture ran 70 km to the north.
    assert f"{largest.start:%Y-%m}" == "1992-04"
    assert 70 < largest.radius_km < 170
    # The Mojave and Little Skull Mountain earthquakes lie beyond it.
    assert [item.magnitude for item in found][1:3] == [5.7, 5.4]


def test_every_listed_italian_mainshock_is_in_a_sequence(shared_data, real_catalog):
    found = cf.find_sequences(real_catalog("horus_1960_2019.csv.gz"))
    table = found.to_dataframe()
    index = pd.read_csv(shared_data / "sequences/index.csv").query("network == 'horus'")
    assert found.is_regional
    assert table.magnitude.is_monotonic_decreasing
    others = []
    for shock in index.itertuples():
        time = pd.Timestamp(shock.mainshock_time)
        distance = distance_km(table.longitude, table.latitude, shock.longitude, shock.latitude)
        holding = table[(table.start <= time) & (time <= table.end) & (distance < table.radius_km)]
        assert len(holding) == 1, shock.name
        if np.abs(holding.time.iloc[0] - time) > pd.Timedelta("1s"):
            others.append(shock.name)
    # These two came before larger shocks: Colfiorito's second, and Norcia's.
    assert others == ["horus_19970926_m5.7", "horus_20160824_m6.2"]


@pytest.mark.parametrize(
    "name",
    ["wenchuan2008.txt", "amatrice2016.zmap", "ridgecrest2019.csv", "restore_incomplete.zmap"],
)
def test_a_catalog_cut_for_one_sequence_is_not_regional(real_catalog, name):
    catalog = real_catalog(name)
    found = cf.find_sequences(catalog)
    assert found[0].magnitude == catalog.magnitude.max()
    assert not found.is_regional


def test_only_a_sequence_under_way_grows_with_its_catalog():
    catalog = network(0)
    live, over = (
        next(x for x in cf.find_sequences(catalog.select(end=1501)) if x.time == day)
        for day in (1500, 400)
    )
    assert (live.is_under_way, over.is_under_way) == (True, False)
    study = cf.Study(catalog.select(end=1501), selection=live.selection)
    study.catalog = catalog.select(end=1510)
    assert study.selected.end == 1510 and len(study.selected) > 1.3 * live.events
