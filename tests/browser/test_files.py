import subprocess
import sys

import numpy as np
import pytest

import catalogfill_widgets as cf
from tests.browser.test_replenish import OPEN, numbers

HOSTILE = "<img src=x onerror=window.planted=1>"


def upload(notebook, path):
    notebook.page.locator(".cf-header input[type=file]").set_input_files(path)


def download(notebook, label, folder):
    with notebook.page.expect_download() as arriving:
        notebook.press(label)
    arriving.value.save_as(path := folder / arriving.value.suggested_filename)
    return path


def test_upload_change_save_reopen_and_copy(lab, tmp_path):
    catalog = cf.example("sequence", seed=5).observed
    text = {"event_id": [HOSTILE] * len(catalog), "event_type": [HOSTILE] * len(catalog)}
    text["event_type"][0] = "earthquake"
    cf.write_catalog(catalog.replace(extra=text), path := tmp_path / f"{HOSTILE}.csv")

    with lab.notebook(OPEN.format("")) as notebook:
        notebook.settle()
        upload(notebook, path)
        notebook.wait_until(f"len(study.catalog) == {len(catalog)}")
        notebook.type_value("G", 4.3)
        notebook.wait_until("study.g == 4.3")
        notebook.settle()
        shown = numbers(notebook)
        assert HOSTILE in notebook.text(".cf-header")
        notebook.card("Events").locator(".dot").nth(2).hover(force=True)
        assert HOSTILE in notebook.page.locator("td:visible:has-text('img')").inner_text()

        saved = download(notebook, "Save", tmp_path)
        notebook.press("Reset")
        notebook.settle()
        assert numbers(notebook) != shown
        upload(notebook, saved)
        notebook.wait_until("study.given('g') == 4.3")
        notebook.settle()
        assert numbers(notebook) == shown

        notebook.press("Copy as Python")
        script = notebook.page.locator(".cf-drawer pre").inner_text()
        run = subprocess.run(
            [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True
        )
        assert f"added {shown['added']:,} events" in run.stdout
        answer, *alphas = [
            float(line.split()[1]) for line in run.stdout.splitlines() if line.startswith("alpha")
        ]
        assert answer == pytest.approx(notebook.python("float(study.assessment.alpha)"), abs=0.001)
        assert alphas == pytest.approx([shown[kind][0] for kind in list(shown)[1:]], abs=0.0051)

        notebook.press("Export")
        assert (
            cf.read_catalog(download(notebook, "Download", tmp_path)).added.sum() == shown["added"]
        )

        notebook.tab("Catalog")
        notebook.settle()
        assert notebook.page.evaluate("window.planted") is None
        assert notebook.page.locator(".cf-panel img[src=x]").count() == 0


def test_a_50_mb_upload_and_cropping_by_brush(lab, tmp_path):
    rng, count = np.random.default_rng(0), 25_000
    catalog = cf.Catalog(
        rng.uniform(0, 100, count),
        np.round(2 + rng.exponential(0.43, count), 1),
        longitude=(rng.uniform(178, 182, count) + 180) % 360 - 180,
        latitude=rng.uniform(-20, -16, count),
        origin="2020-01-01",
        extra={"remark": ["x" * 2000] * count},
    )
    cf.write_catalog(catalog, path := tmp_path / "large.csv")
    assert path.stat().st_size > 50e6

    cell = "import catalogfill_widgets as cf; study = cf.Study(); cf.CatalogPanel(study)"
    with lab.notebook(cell) as notebook:
        notebook.settle()
        notebook.page.locator(".cf-panel input[type=file]").set_input_files(path)
        notebook.wait_until(f"len(study.catalog) == {count}")
        notebook.settle()

        chart = notebook.card("Magnitude against time")
        notebook.drag(notebook.point(chart, 0.5, 0.2), notebook.point(chart, 0.9, 0.8))
        notebook.wait_until("'start' in study.selection")
        assert notebook.python("study.selected.start") == pytest.approx(50, abs=1)
        assert notebook.python("float(study.selected.magnitude.min())") > 2.4
