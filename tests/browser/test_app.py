import re
import sys

import catalogfill_widgets as cf
from catalogfill_widgets.cli.starter import notebook_text, workbench_code
from tests.browser.lab import Notebook, free_port, new_page, printed_address, serving, wait_for
from tests.cli.servers import COMMAND, listening_addresses


def test_lab_opens_running_keeps_its_state_on_reload_and_runs_no_other_code(browser, tmp_path):
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    other = notebook_text("open('ran', 'w')", catalogfill_source="")
    (tmp_path / "other.ipynb").write_text(other)

    command = [*COMMAND, "lab", "--no-browser", "--no-compile", f"--port={port}"]
    command.append("--LabApp.expose_app_in_browser=True")
    with serving(command, tmp_path, f"{url}/api"), new_page(browser) as page:
        page.goto(printed_address(tmp_path, f"{url}/lab/tree/workbench.ipynb"))
        page.get_by_text("events added").wait_for()
        notebook = Notebook(page)
        notebook.type_value("G", 4.2)
        notebook.wait_until("study.g == 4.2")
        notebook.command("docmanager:save")

        page.reload()
        page.get_by_text("events added").wait_for()
        assert notebook.python("study.g") == 4.2
        notebook.command("notebook:run-all-cells")
        notebook.wait_until("study.given('g') is None")
        notebook.settle()
        notebook.assert_no_traceback()

        notebook.open("other.ipynb")
        page.wait_for_timeout(500)
        assert notebook.python("get_ipython().execution_count") == 1
        assert not (tmp_path / "ran").exists()


def test_the_workbench_follows_a_drag_in_notebook_7(browser, tmp_path):
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    (tmp_path / "a.ipynb").write_text(notebook_text(workbench_code("")))

    command = [sys.executable, "-m", "notebook", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    command += [f"--port={port}", "--JupyterNotebookApp.expose_app_in_browser=True"]
    with serving(command, tmp_path, f"{url}/api"), new_page(browser) as page:
        page.goto(printed_address(tmp_path, f"{url}/tree").replace("/tree", "/notebooks/a.ipynb"))
        notebook = Notebook(page)
        notebook.wait_for_kernel()
        notebook.command("notebook:run-all-cells")
        page.get_by_text("events added").wait_for()
        notebook.settle()

        picture = notebook.card("Events").locator("image")
        before = picture.get_attribute("href")
        x, y = notebook.centre(notebook.handles("Events").nth(3))
        notebook.drag((x, y), (x, y - 20))
        notebook.settle()
        added = notebook.python("study.replenishment.added_count")
        assert notebook.python("study.boundary") == "polygon"
        assert f"{added:,} events added" in notebook.text()
        assert picture.get_attribute("href") != before
        notebook.assert_no_traceback()


def test_the_app_asks_for_its_token_shows_the_workbench_and_takes_an_upload(browser, tmp_path):
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    upload = tmp_path / "mine.csv"
    cf.write_catalog(cf.example(seed=1).observed, upload)
    expected = [cf.Study(source).replenishment.added_count for source in (None, upload)]

    command = [*COMMAND, "app", "--no-browser", "--no-compile", f"--port={port}"]
    with serving(command, tmp_path, f"{url}/login"), new_page(browser) as page:
        assert listening_addresses(port) == {"127.0.0.1"}
        assert "/login" in page.goto(url).url

        page.goto(printed_address(tmp_path, f"{url}/"))
        page.get_by_text(f"{expected[0]:,} events added").wait_for()
        page.locator(".cf-panel svg image").first.wait_for()
        assert "import catalogfill_widgets" not in page.inner_text("body")

        page.locator(".cf-header input[type=file]").set_input_files(upload)
        page.get_by_text("mine ·").wait_for()
        page.get_by_text(f"{expected[1]:,} events added").wait_for()

        page.get_by_text("up to date").wait_for()
        Notebook(page).type_value("G", 4.21)
        page.get_by_text("G = 4.21").wait_for()
        page.get_by_text("up to date").wait_for()

        # A reload ends the kernel, and the next one takes up the same study.
        log = tmp_path / "server.log"
        page.reload()
        page.get_by_text("mine ·").wait_for()
        page.get_by_text("G = 4.21").wait_for()
        wait_for(lambda: re.search("Kernel shutdown|403 POST", log.read_text()), "the old kernel")
        assert "403 POST" not in log.read_text()
