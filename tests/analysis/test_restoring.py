import numpy as np
import pytest
from scipy.stats import ks_2samp

import catalogfill_widgets as cf
from catalogfill_widgets.geography import distance_km

pytestmark = pytest.mark.filterwarnings("ignore::catalogfill_widgets.CatalogWarning")


@pytest.fixture(scope="module")
def sequence(shared_data):
    return lambda name: cf.read_catalog(shared_data / "sequences" / f"{name}.csv.gz")


@pytest.fixture(scope="module")
def hector_mine(sequence):
    return cf.hide_and_restore(sequence("scsn_19991016_m7.1"))


def test_real_events_come_back_in_most_ways(hector_mine, sequence):
    others = [cf.hide_and_restore(sequence(n)) for n in ("jma_20041023_m6.8", "scsn_20100404_m7.2")]
    tables = [check.to_dataframe() for check in (hector_mine, *others)]
    growth = np.concatenate([table["growth"] for table in tables])
    assert np.mean((growth > 0.5) & (growth < 2)) >= 0.8
    assert np.median([table["time_ks"] for table in tables]) < 0.2


def test_the_table_follows_from_the_events(hector_mine):
    hidden, added, before = (
        hector_mine.hidden("box"),
        hector_mine.added("box"),
        hector_mine.added_before,
    )
    row = hector_mine.to_dataframe().loc["box"]
    assert hector_mine.mc == 2.9 and added.added.all() and not hidden.added.any()
    assert row["total"] == len(added) / (len(before) + len(hidden))
    assert row["growth"] == (len(added) - len(before)) / len(hidden)
    assert row["time_ks"] == pytest.approx(ks_2samp(hidden.time, added.time).statistic)
    apart = distance_km(
        hidden.longitude[:, None], hidden.latitude[:, None], added.longitude, added.latitude
    )
    assert row["distance_km"] == pytest.approx(np.median(apart.min(axis=1)), rel=1e-3)


def test_the_check_can_fail(sequence):
    """RESTORE's windows of a thousand events cannot see a blind time."""
    check = cf.hide_and_restore(sequence("horus_20090406_m6.3"), 2.7, "restore")
    assert check.to_dataframe()["growth"]["blind"] < 0.5


def test_a_small_record_is_said_to_prove_nothing(sequence):
    check = cf.hide_and_restore(sequence("koeri_20001215_m6.0"))
    assert "too small" in check.sentence and (check.to_dataframe()["note"] != "").all()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [({"method": "best"}, "not known"), ({"mc": 9}, "Too few events"), ({"seed": -1}, "seed must")],
)
def test_bad_arguments_are_refused(arguments, words):
    with pytest.raises(cf.CatalogError, match=words):
        cf.hide_and_restore(cf.example().observed, **arguments)
