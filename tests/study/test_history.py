"""No action loses work: it stays, follows, or comes back with undo."""

from io import BytesIO

import numpy as np
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.study.sources import CatalogFile

POLYGON = cf.Region([(120, 2), (120, 4), (121, 3), (126, 2)])


@pytest.fixture(scope="module")
def catalog():
    return cf.example("sequence").observed


def test_opening_is_undone_and_redone(catalog):
    study, other = cf.Study(catalog, mc=2.5, region=POLYGON), cf.Catalog([1, 2], [3, 4])
    study.open(other)
    assert study.given("mc") is None
    study.undo()
    study.undo()  # There is nothing before the first catalog.
    assert (study.catalog, study.mc, study.region) == (catalog, 2.5, POLYGON)
    study.redo()
    assert study.catalog is other
    study.undo()
    study.mc = 3
    study.redo()
    assert (study.catalog, study.mc) == (catalog, 3)


def test_only_the_last_few_catalogs_are_held():
    study = cf.Study(cf.Catalog([0], [3]))
    for day in range(1, 20):
        study.open(cf.Catalog([day], [3]))
    for _ in range(20):
        study.undo()
    assert study.catalog.time[0] == 14


def test_another_time_zone_keeps_the_settings_on_their_events(catalog, tmp_path):
    table = catalog.to_dataframe()[["time", "magnitude"]]
    upload = BytesIO(
        table.assign(time=table.time.dt.tz_localize(None)).to_csv(index=False).encode()
    )
    upload.name = "mine.csv"
    study = cf.Study(upload, mc=2.5, region=POLYGON, start=100, selection={"end": 200})
    study.time_axes["replenish"] = study.catalog.time[study.catalog.magnitude.argmax()]

    def state():
        events = study.selected
        inside = study.region.contains(events.time, events.magnitude)
        marks = study.start, study.time_axes["replenish"]
        return study.mc, len(events), inside.sum(), *np.searchsorted(events.time, marks)

    before, first = state(), study.catalog.to_dataframe().time[0]
    study.open(CatalogFile(upload, {"timezone": "Asia/Tokyo"}))
    assert (first - study.catalog.to_dataframe().time[0]).total_seconds() == 9 * 3600
    assert state() == before


def test_a_catalog_with_another_origin_keeps_the_dates_that_were_set(catalog):
    study = cf.Study(catalog, start="2000-05-01", selection={"end": "2000-09-01"})
    study.catalog = cf.Catalog(catalog.time + 31, catalog.magnitude, origin="1999-12-01")
    assert (study.start, study.selection["end"]) == (121 + 31, 244 + 31)


def test_a_polygon_is_kept_while_another_boundary_is_tried_and_in_the_file(catalog):
    study = cf.Study(catalog, mc=2.0, region=POLYGON, rate="region")
    study.g = 5
    study.boundary = "automatic"
    for each in (study, cf.Study(BytesIO(study.to_bytes()))):
        each.boundary = "polygon"
        assert (each.region, each.rate) == (POLYGON, "region")
    study.g = 5
    study.reset()
    assert study.kept_polygon is None


def test_saving_replaces_a_study_but_never_a_catalog(catalog, tmp_path):
    path = tmp_path / "mine.csv"
    cf.write_catalog(catalog, path)
    before, study = path.read_bytes(), cf.Study(path)
    with pytest.raises(cf.CatalogError, match=r"not a saved study.*mine\.catalogfill"):
        study.save(path)
    assert path.read_bytes() == before
    for study.seed in (1, 2):
        study.save(tmp_path / "saved")
    assert cf.Study(tmp_path / "saved").seed == 2
