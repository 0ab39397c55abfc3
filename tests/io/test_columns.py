"""Hemispheres, depths, magnitudes, and the guess at a table with no header."""

import ast
import re

import numpy as np
import pandas as pd
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.io.read import preview_table


def read(text, **hints):
    return cf.read_catalog(text.encode(), **hints)


@pytest.mark.parametrize(
    ("latitude", "longitude", "signs"),
    [
        ("Latitud (S)", "Longitud (O)", (-1, -1)),
        ("Latitud Sur", "Longitud Oeste", (-1, -1)),
        ("Latitude (°Sud)", "Longitude (°Ouest)", (-1, -1)),
        ("Latitude sul", "Longitudine ovest", (-1, -1)),
        ("South latitude", "West longitude", (-1, -1)),
        ("lat_degS", "LONW", (-1, -1)),
        ("Lintang (LS)", "Bujur (BT)", (-1, 1)),
        ("Enlem (G)", "Boylam (B)", (-1, -1)),
        ("Широта (ю.ш.)", "Долгота (з.д.)", (-1, -1)),
        ("南纬", "西经", (-1, -1)),
        ("緯度（南緯）", "経度（東経）", (-1, 1)),
        ("남위", "서경", (-1, -1)),
        ("Breite (Süd)", "Länge (O)", (-1, 1)),
        ("Breite", "Lon (O)", (1, 1)),
        ("Lat (o)", "Lon (o)", (1, 1)),
        ("Lat (d m s)", "Lon (d m s)", (1, 1)),
        ("Lat (N/S)", "Lon (E/W)", (1, 1)),
        ("Lat (south negative)", "Lon (W is -)", (1, 1)),
        ("Lat", "Lon (positive west)", (1, -1)),
    ],
)
def test_a_hemisphere_in_a_heading_holds_however_the_columns_are_named(latitude, longitude, signs):
    text = f"days,mag,{latitude},{longitude}\n1,3,35.5,71.25\n"
    by_role = {"latitude": 2, "longitude": 3}
    for columns in (None, by_role, ["days", "mag", "lat", "lon"], ["days", "mag", *by_role]):
        catalog = read(text, columns=columns)
        assert (catalog.latitude[0] / 35.5, catalog.longitude[0] / 71.25) == signs


@pytest.mark.parametrize(
    ("values", "longitudes"), [("-3 -2 -1", [-3, -2, -1]), ("3 2 -1", [-3, -2, 1])]
)
def test_signs_under_a_heading_that_says_west(values, longitudes):
    rows = "".join(f"{day},3,40,{value}\n" for day, value in enumerate(values.split()))
    assert read(f"days,mag,lat,Lon (W)\n{rows}").longitude.tolist() == longitudes


def test_a_hemisphere_beside_the_value():
    names = ["days", "magnitude", "latitude", None, "longitude", None]
    assert read("1 3 35.5 S 71.25 O\n", columns=names).longitude.tolist() == [-71.25]
    assert read("days;mag;Breite;Länge\n1;3;48,5 N;9,25 O\n").longitude.tolist() == [9.25]


@pytest.mark.parametrize("heading", ["deep", "CD", "Centroid depth", "Profund.", "Depth_In_Km"])
def test_depths_under_rarer_headings(heading):
    assert read(f"days,mag,{heading}\n1,3,8.5\n").depth.tolist() == [8.5]


def test_a_unit_holds_when_the_columns_are_renamed():
    catalog = read("when,size,How far down (m)\n1,3,500\n", columns=["days", "magnitude", "depth"])
    assert catalog.depth.tolist() == [0.5]


@pytest.mark.parametrize(
    ("heading", "words"), [("z", "columns={'depth': 'z'}"), ("below", "under 'below'")]
)
def test_the_report_says_that_no_depth_was_read(heading, words):
    text = f"days,mag,lat,lon,{heading}\n1,3,10,20,8.5\n"
    (note,) = read(text).report
    assert note.startswith("No depth was read.")
    assert words in note
    assert not read(text, columns={"depth": None}).report


def test_the_report_says_which_of_several_magnitudes_was_taken():
    catalog = read("days,mag,Mw_ISC,mag2,mag_error,magNst\n1,3,3.2,3.4,0.1,4\n")
    (note,) = catalog.report
    assert note.startswith("Magnitudes are from 'mag'.")
    assert set(note.choices) == {"Mw_ISC", "mag2"}
    assert read("days,mag,ML\n1,0.0,2.5\n").magnitude.tolist() == [2.5]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "layout",
    [
        "longitude latitude depth year month day hour minute second magnitude",
        "id date clock latitude longitude depth magnitude",
        "id time magnitude latitude longitude depth rms",
        "year month day hour minute second latitude longitude magnitude depth rms stations",
        "yyyymmdd hhmmss latitude longitude depth magnitude rms",
        "latitude longitude depth rms magnitude time",
    ],
)
def test_the_columns_suggested_for_a_table_with_no_header_read_it_right(layout, seed):
    rng = np.random.default_rng(seed)
    times = pd.to_datetime(np.sort(rng.integers(1.5e9, 1.51e9, 40)), unit="s", utc=True)
    spellings = {"time": "%FT%T", "date": "%F", "clock": "%T"}
    spellings |= {"yyyymmdd": "%Y%m%d", "hhmmss": "%H%M%S"}
    events = pd.DataFrame(
        {
            "id": np.arange(40) + 1,
            "latitude": rng.normal(35, 0.1, 40).round(4),
            "longitude": rng.normal(-117, 0.1, 40).round(4),
            # So shallow that they could pass for magnitudes.
            "depth": rng.uniform(1, 9, 40).round(2),
            "magnitude": (2 + rng.exponential(0.43, 40)).round(1),
            "rms": rng.uniform(0, 0.5, 40).round(2),
            "stations": rng.integers(4, 9, 40),
            **{name: times.strftime(spelling) for name, spelling in spellings.items()},
            **{n: getattr(times, n) for n in ("year", "month", "day", "hour", "minute", "second")},
        }
    )
    text = events[layout.split()].to_csv(sep=" ", header=False, index=False)
    with pytest.raises(cf.CatalogError, match="no header") as caught:
        read(text)
    names = ast.literal_eval(re.search(r"columns=(\[.*?\])", str(caught.value))[1])
    assert len(names) == len(layout.split())
    for columns in (names, preview_table(text.encode()).guess):
        catalog = read(text, columns=columns)
        assert list(catalog.to_dates(catalog.time)) == list(times)
        for name in ("magnitude", "depth", "latitude", "longitude"):
            assert getattr(catalog, name).tolist() == events[name].tolist()
