import numpy as np
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.replenish.hiding import WAYS, can_be_checked, hide


@pytest.fixture(scope="module")
def complete():
    model = cf.EtasParameters(mu=0.5, k=0.004, alpha=2.0, c=0.005, p=1.1)
    return cf.simulate_etas(model, 2, 60, mainshocks=[(20, 7.0)], max_magnitude=5.9, seed=0)


def by_definition(way, events, time, magnitude):
    lag = time - 20
    if way == "sharp":
        return lag > 0 and magnitude < 7 - 3.4 - 0.75 * np.log10(lag)
    if way == "box":
        return 0 < lag <= 8 and magnitude < 2.75
    if way == "blind":
        before = (events.time < time) & (events.time >= time - 20 / 1440)
        return (events.magnitude[before] > magnitude).any()
    rivals = np.floor((events.time - 20) * 8) == np.floor(lag * 8)
    beats = (events.magnitude > magnitude) | (events.magnitude == magnitude) & (events.time < time)
    return (rivals & beats).sum() >= 6


@pytest.mark.parametrize("way", ["sharp", "blind", "box", "backlog"])
def test_a_way_hides_what_its_definition_says(complete, way):
    pairs = zip(complete.time, complete.magnitude, strict=True)
    expected = [time for time, size in pairs if by_definition(way, complete, time, size)]
    assert len(expected) > 50
    assert hide(complete, 2, way).missing.time.tolist() == expected


@pytest.mark.parametrize("way", WAYS)
def test_a_large_shock_is_never_hidden(way):
    catalog = cf.Catalog([0, 1e-5, 2e-5, 1], [7.0, 6.2, 2.0, 5.0])
    assert 6.2 in hide(catalog, 2, way).observed.magnitude


def test_only_events_above_the_records_own_gap_can_be_checked():
    record = cf.Catalog([0, 0.01, 0.01, 50, 50], [7.0, 4.1, 4.3, 2.0, 1.9])
    assert can_be_checked(record, record, 2).tolist() == [True, False, True, True, False]
