import catalogfill_widgets as cf
from tests.browser.lab import TIMEOUT, VIEWPORT, Notebook, free_port, printed_address, serving
from tests.cli.servers import COMMAND


def test_the_app_keeps_its_study_on_reload_and_a_new_visit_starts_afresh(browser, tmp_path):
    port = free_port()
    url, upload = f"http://127.0.0.1:{port}", tmp_path / "mine.csv"
    cf.write_catalog(cf.example(seed=1).observed.select(min_magnitude=3), upload)

    command = [*COMMAND, "app", "--no-browser", "--no-compile", f"--port={port}"]
    with serving(command, tmp_path, f"{url}/login"), browser.new_page(viewport=VIEWPORT) as page:
        page.set_default_timeout(TIMEOUT * 1000)
        page.goto(printed_address(tmp_path, f"{url}/"))
        page.locator(".cf-header input[type=file]").set_input_files(upload)
        page.get_by_text("mine ·").wait_for()
        page.get_by_text("up to date").wait_for()
        Notebook(page).type_value("G", 4.21)
        page.get_by_text("G = 4.21").wait_for()
        page.get_by_text("up to date").wait_for()

        page.reload()
        page.get_by_text("mine ·").wait_for()
        page.get_by_text("G = 4.21").wait_for()
        page.goto(url)
        page.get_by_text("Simulated sequence ·").wait_for()
