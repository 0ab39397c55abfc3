import json
from pathlib import Path

import pandas as pd
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.cli import arguments
from catalogfill_widgets.forecasting.generic import REGIMES
from tests.forecasting.test_aftershocks import omori_sequence


@pytest.fixture
def file(tmp_path):
    cf.write_catalog(omori_sequence(0), tmp_path / "sequence.csv")
    return tmp_path / "sequence.csv"


def test_the_table_is_printed_and_exported(command, file):
    flags = (
        "--start 2020-01-02 --days 3 --min-magnitude 3 --regime stable --csv f.csv --json f.json"
    )
    status, output, errors = command("forecast", file, *flags.split())
    catalog = cf.read_catalog(file)
    expected = cf.forecast_aftershocks(catalog, 3, 1, 3, seed=0, regime="stable")
    happened = len(catalog.select(start=1, end=4, min_magnitude=3))
    assert (status, errors) == (0, [])
    assert "1 day after the M 6.5" in output and "{} to {}".format(*expected.interval()) in output
    assert f"In that time {happened} events" in output and "not an official warning" in output
    assert Path("f.csv").read_text() == expected.to_csv()
    exported = json.loads(Path("f.json").read_text())
    assert exported["forecast"] == json.loads(expected.to_json())["forecast"]


def test_with_no_flag_it_starts_at_the_end(command, file):
    status, output, _ = command("forecast", file)
    assert status == 0 and output.startswith("From 2020-02-") and "that time" not in output
    assert all(word in output for word in ("1 week", "1 year", "M ≥ 7", "Larger shock"))


def test_the_csv_says_what_it_covers_and_holds_what_was_asked(command, file):
    flags = "--start 2020-01-02 --days 3 --min-magnitude 3.5 --csv f.csv"
    command("forecast", file, *flags.split())
    (row,) = pd.read_csv("f.csv").query("days == 3 and magnitude == 3.5").itertuples()
    assert (row.start[:16], row.end[:16]) == ("2020-01-02 00:00", "2020-01-05 00:00")
    expected = cf.forecast_aftershocks(cf.read_catalog(file), 3, 1, 3.5, seed=0)
    assert (row.catalog, row.median) == ("sequence", round(expected.median))


def test_a_saved_study_gives_the_forecast_that_it_showed(command, file):
    study = cf.Study(file)
    study.save("saved.catalogfill")
    assert command("forecast", "saved.catalogfill", "--csv", "f.csv")[0] == 0
    assert Path("f.csv").read_text() == study.aftershock_forecast.to_csv()
    assert command("forecast", "saved.catalogfill", "--start", "end")[1].startswith("From 2020-02-")


def test_the_input_is_never_overwritten(command, file):
    before = file.read_bytes()
    status, _, (error,) = command("forecast", file, "--csv", file.name)
    assert status == 1 and "must differ" in error and file.read_bytes() == before


def test_a_polygon_is_read_as_pairs(command):
    assert arguments.parse(["forecast", "f", "--polygon", "1", "2", "-3", "4"]).polygon == [
        (1, 2),
        (-3, 4),
    ]
    status, _, (error,) = command("forecast", "f", "--polygon", 1, 2, 3)
    assert status == 2 and "each corner" in error


def test_the_flag_offers_every_regime():
    assert set(arguments.REGIMES) == set(REGIMES)
