import json
from pathlib import Path

import numpy as np
import pytest

import catalogfill_widgets as cf
from tests.defects import planting


@pytest.fixture
def file(tmp_path):
    clean, rng = cf.example("sequence").observed.select(end=125), np.random.default_rng(0)
    catalog = planting.one_magnitude(planting.overlap(clean, rng), rng, 9.9)
    cf.write_catalog(catalog, tmp_path / "joined.csv")
    return tmp_path / "joined.csv"


def test_a_forecast_names_the_defects_and_repairs_them_when_asked(command, file):
    status, output, _ = command("forecast", file)
    assert status == 0 and "are duplicates" in output and "M 9.9 at" in output
    assert "--repair" in output
    status, output, _ = command("forecast", file, "--repair")
    assert status == 0 and "Warning" not in output
    assert "Dropped 1 event." in output and "duplicates." in output and "M 9.9" not in output


def test_a_run_lists_the_defects_even_without_fits(command, file):
    status, output, _ = command("run", file, "--out", "out", "--no-etas", "--mc", 3)
    summary = json.loads(Path("out/summary.json").read_text())
    assert [each["kind"] for each in summary["defects"]] == ["impossible_magnitude", "duplicates"]
    assert status == 0 and "are duplicates" in output
