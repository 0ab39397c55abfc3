import json

import pandas as pd
import pytest

import catalogfill_widgets as cf


def test_every_sample_matches_its_expected_values(shared_data):
    folder = shared_data / "formats"
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        count = expected["events"] - expected["events_without_magnitude"]
        if count == 0:
            with pytest.raises(cf.CatalogError, match="No row has a magnitude"):
                cf.read_catalog(folder / name)
            continue
        catalog = cf.read_catalog(folder / name, **expected.get("hints", {}))
        assert len(catalog) == count, name
        assert catalog.magnitude.min() == expected["min_magnitude"], name
        assert catalog.magnitude.max() == expected["max_magnitude"], name
        assert (catalog.magnitude == 0).sum() == expected["events_with_magnitude_zero"], name
        assert len(catalog) - len(set(catalog.time)) == expected["tied_times"], name
        if expected["first_time"] is None:
            span = [expected["first_days"], expected["last_days"]]
            assert [catalog.start, catalog.end] == span, name
        else:
            span = [pd.Timestamp(expected[key]) for key in ("first_time", "last_time")]
            assert list(catalog.to_dates([catalog.start, catalog.end])) == span, name


def test_every_layout_that_was_once_misread_gives_its_first_event(shared_data):
    folder = shared_data / "faults"
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        if "message_must_name" in expected:
            with pytest.raises(cf.CatalogError, match=expected["message_must_name"]):
                cf.read_catalog(folder / name)
            continue
        events = cf.read_catalog(folder / name).to_dataframe()
        assert len(events) == expected["events"], name
        assert events["time"][0] == pd.Timestamp(expected["first_time"]), name
        for column in ("magnitude", "latitude", "longitude", "depth"):
            if f"first_{column}" in expected:
                assert events[column][0] == expected[f"first_{column}"], name


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("amatrice2016.zmap", 25_179),
        ("central_italy2016.csv.gz", 91_324),
        ("horus_1960_2019.csv.gz", 415_078),
        ("kumamoto2016_jma_felt.csv", 3309),
        ("landers1992_scsn.catalog.gz", 51_433),
        ("miyagi2003.csv", 2305),
        ("ogata1988_tohoku.csv", 483),
        ("restore_complete.zmap", 15_741),
        ("restore_incomplete.zmap", 7744),
        ("ridgecrest2019.csv", 12_259),
        ("wenchuan2008.txt", 6251),
    ],
)
def test_every_earthquake_catalog_opens_whole(real_catalog, name, count):
    assert len(real_catalog(name)) == count


@pytest.mark.parametrize(
    ("name", "time"),
    [
        ("volcano_gvp_eruptions_2022.csv", "Start Year"),
        ("volcano_puyehue_quaternary.csv", "AgeyrBP"),
    ],
)
def test_eruption_records_open_in_calendar_years(shared_data, real_catalog, name, time):
    rows = pd.read_csv(shared_data / "catalogs" / name, encoding="latin-1")
    catalog = real_catalog(name)
    assert catalog.calendar_years
    assert sorted(catalog.magnitude) == sorted(rows.dropna(subset=[time, "VEI"])["VEI"])


def test_every_spreadsheet_and_odd_table_gives_its_events(shared_data):
    folder = shared_data / "more_faults"
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        catalog = cf.read_catalog(folder / name)
        events = catalog.to_dataframe()
        assert len(events) == expected["events"], name
        for key, row in (("first_time", 0), ("last_time", -1)):
            if key in expected:
                assert events["time"].iloc[row] == pd.Timestamp(expected[key]), name
        for column in ("magnitude", "latitude", "longitude", "depth"):
            if f"first_{column}" in expected:
                assert events[column][0] == expected[f"first_{column}"], name
        if "earthquakes" in expected:
            assert len(catalog.select(event_types=["earthquake"])) == expected["earthquakes"], name
