import json
import zipfile
from io import BytesIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import catalogfill_widgets as cf

pytestmark = pytest.mark.filterwarnings("ignore::catalogfill_widgets.CatalogWarning")

VERSION_1 = Path(__file__).parent / "files" / "version-1.catalogfill"
VERSION_2 = VERSION_1.with_stem("version-2")
#: What was set in that file, beyond the parameters that version 1 had.
SAVED_IN_VERSION_2 = {
    "selection": {"circle": (-30.0, 30.0, 80.0), "end": 90.0},
    "whole_catalog": True,
    "boundary": "blind_time",
    "blind_time": 0.002,
    "alignment": "trailing",
    "gap_rule": "plain",
    "quiet_end": 40,
    "method": "etas",
    "marks": "gutenberg_richter",
    "times": "uniform",
    "knot_spacing": 1,
    "snap_onset": False,
    "smoothing": 2,
    "map_bin": 0.02,
    "neighbours": 20,
    "time_cells": 4,
    "magnitude_cells": 3,
    "missed_triggers": False,
    "etas_fixed": {"c": 0.02},
    "etas_priors": {"alpha": (1.5, 2.5)},
    "residual_level": 0.99,
    "residual_pointwise": True,
    "forecast_regime": "stable",
    "space_mc": 2.6,
    "space_area": ((-31, 29), (-29, 29), (-30, 32)),
    "space_gap": "everywhere",
    "space_zones": False,
    "space_bandwidth": 3,
    "space_time": 51,
    "decluster_method": "gardner_knopoff",
    "hawkes_kernel": "etas",
    "hawkes_max_magnitude": 8,
    "hawkes_exponent": "estimated",
    "hawkes_edge_correction": False,
    "hawkes_priors": "paper",
    "hawkes_prior_means": {"c0": 200},
}


def named(content, name="study.catalogfill"):
    file = BytesIO(content)
    file.name = name
    return file


def with_manifest(change):
    file = BytesIO()
    with zipfile.ZipFile(VERSION_1) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if name.endswith(".json"):
                content = json.dumps(change(json.loads(content)))
            new.writestr(name, content)
    return named(file.getvalue())


def test_reopening_gives_the_same_results(tmp_path):
    study = cf.Study(cf.example("sequence"), seed=2**60 + 1, b_value=1.05, start=100)
    study.update(selection={"end": 300, "latitude": (-90, 90)}, boundary="polygon")
    study.save(tmp_path / "any name")
    again = cf.Study(tmp_path / "any name")
    for name in study.defaults().keys() - {"catalog", "example", "loader"}:
        assert again.given(name) == study.given(name), name
    pd.testing.assert_frame_equal(
        again.replenished.to_dataframe(), study.replenished.to_dataframe()
    )
    assert again.etas.censored.parameters == study.etas.censored.parameters


@pytest.mark.parametrize("name", ["blurred", "eruptions", "bepit_paper", "hawkes-mixture"])
def test_an_example_keeps_its_truth(name):
    example = cf.example(name)
    again = cf.Study(named(cf.Study(example).to_bytes())).example
    assert np.array_equal(again.missing.time, example.missing.time)
    assert (again.parameters, again.hawkes) == (example.parameters, example.hawkes)
    assert repr(again.completeness) == repr(example.completeness)
    assert repr(again.observed) == repr(example.observed)


def test_the_users_own_columns_survive():
    extra = {
        "event_id": np.array([2**62 + 1, None], object),
        "place": ["Città <b>", "=1+1"],
        "rms": [0.1, np.nan],
        "felt": [True, False],
        "updated": np.array(["2020-01-01T00:00:01", "NaT"], "datetime64[s]"),
    }
    catalog = cf.Catalog([1, 2], [3, 4], origin="1556-01-23", extra=extra, report=["Read."])
    again = cf.Study(named(cf.Study(catalog).to_bytes())).catalog
    pd.testing.assert_frame_equal(again.to_dataframe(), catalog.to_dataframe())
    assert again.report == ("Read.",)


def test_a_version_1_file_opens_whole():
    study = cf.Study(VERSION_1)
    assert (len(study.catalog), study.mc, study.seed, study.b_value) == (455, 2.5, 7, 1.1)
    assert study.region == cf.Region([(50, 2.5), (50, 4), (50.1, 3.2), (51, 2.5)])
    assert study.selection == {"end": 90, "latitude": (-80, 80)}
    assert (study.start, study.extrapolation, study.hawkes_lag_terms) == (10, (60, 80), 40)
    assert study.example.parameters == cf.EtasParameters(0.5, 0.006, 2.2, 0.02, 1.12)
    assert study.example.completeness.g == 4.2
    assert str(study.catalog.origin.date()) == "2000-01-01"
    assert study.replenishment.added_count > 0


def test_a_version_2_file_opens_whole():
    study = cf.Study(VERSION_2)
    assert {name: study.given(name) for name in SAVED_IN_VERSION_2} == SAVED_IN_VERSION_2
    assert study.catalog.to_dataframe().equals(cf.Study(VERSION_1).catalog.to_dataframe())
    assert study.replenishment.added_count > 0


def test_a_version_3_file_opens_whole():
    study = cf.Study(VERSION_1.with_stem("version-3"))
    assert (study.catalog.outages, study.selected.outages) == (((20, 22),), ((20, 22), (70, 71)))
    assert (len(study.selected), study.selected.magnitude[0]) == (303, 3.3)
    assert [(defect.kind, defect.events) for defect in study.defects] == [("skipped_rows", 152)]
    assert study.catalog.report[0].way_out == "If local, give timezone=."


def test_the_notes_of_an_older_file_become_findings():
    notes = ["Taken as UTC. If local, give timezone=.", "Skipped 2,500 rows without a magnitude."]
    study = cf.Study(with_manifest(lambda m: m | {"catalog": m["catalog"] | {"report": notes}}))
    assert list(study.catalog.report) == notes
    assert study.catalog.report[0].finding == "Taken as UTC."
    assert (study.defects[0].kind, study.defects[0].events) == ("skipped_rows", 2500)


def test_a_newer_file_says_to_upgrade():
    with pytest.raises(cf.CatalogError, match=r"version 99.*Upgrade"):
        cf.Study(with_manifest(lambda manifest: {"version": 99}))


def test_code_in_a_file_never_reaches_the_script(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    file = with_manifest(lambda m: m | {"parameters": m["parameters"] | {"loader": "planted()"}})
    assert "planted" not in cf.Study(file).to_python()


@given(st.floats(0, 1, exclude_max=True), st.booleans())
def test_a_damaged_file_is_refused_or_opens_unchanged(where, truncate):
    content = bytearray(VERSION_1.read_bytes())
    at = int(where * len(content))
    content[at] ^= 0xFF
    try:
        catalog = cf.Study(named(content[:at] if truncate else content)).catalog
    except cf.CatalogError as error:
        assert "study file" in str(error)
    else:
        assert np.array_equal(catalog.magnitude, cf.Study(VERSION_1).catalog.magnitude)
