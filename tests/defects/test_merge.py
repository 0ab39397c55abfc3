import numpy as np
import pytest

import catalogfill_widgets as cf
from tests.defects import planting
from tests.defects.planting import SECOND


@pytest.fixture(scope="module")
def whole():
    return cf.example("sequence").observed


def test_downloads_that_overlap_give_the_whole_on_any_clock(whole):
    thirds = [np.arange(len(whole))[part] for part in (np.s_[:900], np.s_[500:1500], np.s_[1200:])]
    parts = [cf.read_catalog(whole.subset(rows).to_dataframe()) for rows in thirds]
    assert parts[0].origin != parts[2].origin
    merged = cf.merge_catalogs(*parts[::-1])
    assert np.array_equal(merged.magnitude, whole.magnitude)
    assert (
        abs(merged.to_dates(merged.time) - whole.to_dates(whole.time)).max().total_seconds() < 0.01
    )


@pytest.mark.parametrize(("seconds", "km"), [(1, 2), (4, 20)])
def test_the_later_agency_wins_and_each_keeps_what_it_alone_has(whole, seconds, km):
    rng = np.random.default_rng(0)
    lot = rng.random(len(whole))
    first = whole.subset(lot < 0.8)
    second = planting.second_agency(whole.subset(lot > 0.2), rng, seconds, km)
    merged = cf.merge_catalogs(first, second.replace(extra={"agency": ["B"] * len(second)}))
    assert len(merged) == pytest.approx(len(whole), rel=0.015)
    assert (merged.extra["agency"] == "B").sum() == len(second)


def test_catalogs_with_no_event_in_common_lose_next_to_none(whole):
    is_odd = np.arange(len(whole)) % 2 == 1
    merged = cf.merge_catalogs(whole.subset(is_odd), whole.subset(~is_odd))
    assert len(merged) >= 0.995 * len(whole)


def test_a_doublet_stays_two_and_limits_can_be_given():
    doublet = cf.Catalog([1, 1 + 3 * SECOND], [6.0, 6.1])
    assert cf.merge_catalogs(doublet, doublet).magnitude.tolist() == [6.0, 6.1]
    late = cf.Catalog([1 + 40 * SECOND], [6.2])
    assert len(cf.merge_catalogs(doublet, late)) == 3
    assert cf.merge_catalogs(doublet, late, seconds=60).magnitude.tolist() == [6.0, 6.2]


def test_an_outage_ends_where_another_catalog_has_events():
    local = cf.Catalog([0, 10], [3, 3], outages=[(1, 2), (4, 6)])
    assert cf.merge_catalogs(local, cf.Catalog([5], [4])).outages == ((1, 2),)
    assert len(cf.merge_catalogs(local, cf.Catalog([], []))) == 2


def test_dates_do_not_merge_with_numbers(whole):
    with pytest.raises(cf.CatalogError, match="origin"):
        cf.merge_catalogs(whole, cf.Catalog([1], [3]))
