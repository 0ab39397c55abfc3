"""The project installed over what Binder and Colab ship, and on the lowest versions allowed.

These download packages, so `make hosts` runs them and `make test` does not.
"""

import os
from pathlib import Path

import pytest

import catalogfill_widgets as cf
from tests.browser.conftest import browser  # noqa: F401
from tests.browser.lab import Lab
from tests.browser.test_files import download, upload
from tests.browser.test_replenish import OPEN, end_of_gap, numbers, picture
from tests.hosts.classic import classic_notebook
from tests.hosts.environments import ROOT, Host, run

PINS = Path(__file__).parent
# What Colab is reported to do.
LOSE_MESSAGES_FROM_THREADS = """
import sys, threading, types

sys.modules["google.colab"] = types.ModuleType("google.colab")
session, lost = get_ipython().kernel.session, []

def send(stream, kind, *args, send=session.send, **options):
    is_main = threading.current_thread() is threading.main_thread()
    if is_main or kind not in ("comm_msg", "comm_open"):
        return send(stream, kind, *args, **options)
    lost.append(repr(args)[:200])

session.send = send
"""
#: For each tab, something that it shows only once it has worked and drawn.
TABS = {
    "Catalog": ".cf-map canvas",
    "Completeness": ".cf-finding p",
    "ETAS": ".cf-censored td",
    "Forecast": ".cf-finding p",
    "Space": ".cf-finding p",
    "Hawkes": ".cf-job",
    "Replenish": ".cf-censored td",
}


@pytest.fixture
def catalog_path(request, tmp_path):
    """A real catalog, or a simulated one on a machine that may lack them."""
    try:
        return request.getfixturevalue("shared_data") / "catalogs" / "wenchuan2008.txt"
    except pytest.skip.Exception:
        cf.write_catalog(cf.example(seed=2).observed, path := tmp_path / "simulated.csv")
        return path


def use(host, monkeypatch):
    for name, value in host.variables.items():
        monkeypatch.setenv(name, value)


def assert_follows_a_drag(notebook):
    notebook.page.locator(".cf-censored td").first.wait_for()
    notebook.settle()
    before, drawn = numbers(notebook), picture(notebook, "Events")
    x, y = end_of_gap(notebook, "BEPIT image")
    notebook.drag((x, y), (x + 20, y))
    notebook.wait_until("study.boundary == 'polygon'")
    notebook.settle()
    after, redrawn = numbers(notebook), picture(notebook, "Events")
    assert before["added"] != after["added"] == notebook.python("study.replenishment.added_count")
    alpha = notebook.python("float(study.etas_fit('censored').alpha)")
    assert after["censored"][0] == pytest.approx(alpha, abs=0.0051)
    assert redrawn[0] != drawn[0]
    assert redrawn[1] != drawn[1]
    assert "up to date" in notebook.text(".cf-activity")


def test_binder(browser, catalog_path, tmp_path, monkeypatch):  # noqa: F811
    host = Host("binder")
    host.ship("-r", PINS / "binder.txt")
    shipped = host.versions()
    host.install_project()
    replaced = {name for name, _ in shipped.items() - host.versions().items()}
    assert "ipykernel" in replaced
    assert replaced.isdisjoint({"jupyterlab", "jupyter-server", "ipywidgets"})

    use(host, monkeypatch)
    with (
        Lab.running(browser, tmp_path, python=[host.python]) as lab,
        lab.notebook(OPEN.format(repr(str(catalog_path)))) as notebook,
    ):
        assert notebook.python("__import__('sys').executable") == str(host.python)
        assert_follows_a_drag(notebook)


def test_colab(browser, catalog_path, tmp_path, monkeypatch):  # noqa: F811
    host = Host("colab")
    host.ship("-r", PINS / "colab.txt")
    shipped = host.versions()
    host.install_project()
    assert shipped.items() <= host.versions().items()

    use(host, monkeypatch)
    cells = LOSE_MESSAGES_FROM_THREADS, OPEN.format("")
    with classic_notebook(browser, host.python, tmp_path, *cells) as notebook:
        page = notebook.page
        assert notebook.python("__import__('ipywidgets').__version__") == "7.7.1"
        upload(notebook, catalog_path)
        notebook.wait_until(f"len(study.catalog) == {len(cf.read_catalog(catalog_path))}")
        assert_follows_a_drag(notebook)
        saved = cf.Study(download(notebook, "Save", tmp_path))
        assert saved.replenishment.added_count == numbers(notebook)["added"]

        notebook.slide("G", -14)
        notebook.wait_until("study.boundary == 'helmstetter'")
        # A cell's change must reach a page that has stopped asking.
        notebook.settle()
        notebook.python("study.open(cf.example('sequence')) or study.update(mc=3.0)")
        page.locator(".cf-header").get_by_text("Mc 3").wait_for()

        for title, drawn in TABS.items():
            notebook.tab(title)
            notebook.wait_until(f"bench.tabs.titles[bench.tabs.selected_index] == {title!r}")
            page.locator(f".cf-slot {drawn}:visible").first.wait_for()
            page.locator(
                ".cf-slot :is(.bqplot .tick text, .cf-map canvas):visible"
            ).first.wait_for()
            assert page.locator(".cf-slot:visible:not(.cf-slot *)").count() == 1
            notebook.assert_no_traceback()
            if folder := os.environ.get("CATALOGFILL_SCREENSHOTS"):
                notebook.settle()
                page.screenshot(path=f"{folder}/colab-{title}.png")
        assert notebook.python("lost") == []


def test_the_lowest_versions():
    host = Host("lowest")
    host.ship("--resolution", "lowest-direct", "--editable", ROOT)
    run(host.python, Path(__file__).with_name("short_session.py"), env=os.environ | host.variables)
