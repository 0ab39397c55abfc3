"""The notebooks as a student meets them."""

import catalogfill_widgets as cf
from catalogfill_widgets.cli import main
from tests.browser.lab import free_port, new_page, printed_address, serving
from tests.cli.servers import COMMAND
from tests.notebook_runner import FOLDER


def test_the_tour_opens_and_its_first_two_steps_do_what_it_says(lab):
    with lab.notebook(FOLDER / "01-tour.ipynb") as notebook:
        notebook.page.locator(".cf-switch", has_text="Reveal the truth").locator("input").check()
        notebook.page.get_by_text(f"Truly missing: {len(cf.example().missing):,}.").wait_for()

        notebook.type_value("G", 5.5)
        added = cf.Study(g=5.5).replenishment.added_count
        notebook.page.get_by_text(f"{added:,} events added").wait_for()
        notebook.settle()


def test_the_polygon_is_drawn_as_the_solution_says_and_is_handed_in(lab, tmp_path, capsys):
    with lab.notebook(FOLDER / "exercises.ipynb") as notebook:
        page = notebook.page

        def drag(start, end):
            """From one (day, magnitude) to another."""
            places = (
                notebook.python(
                    f"[float(panel.worksheet.events.x_axis.to_unit({day})),"
                    f" float(panel.worksheet.events.y_axis.to_unit({size}))]"
                )
                for day, size in (start, end)
            )
            before = notebook.python("id(panel.study.region)")
            notebook.drag(*[notebook.point(notebook.card("Events"), *place) for place in places])
            notebook.wait_until(f"id(panel.study.region) != {before} and not panel.study.busy")
            page.wait_for_timeout(500)

        page.get_by_role("spinbutton", name="Your number").fill("12")
        page.get_by_label("Your name").fill("Zoë")
        notebook.wait_until("(panel.seed.value, panel.student.value) == (12, 'Zoë')")
        answer = page.get_by_placeholder("your answer").first
        answer.fill("9")
        answer.press("Enter")
        page.get_by_text("✗ Not yet.").wait_for()

        notebook.choose("5. Draw the polygon")
        page.get_by_text("BEPIT adds").wait_for()
        notebook.press("Check")
        page.get_by_text("Your region leaves out").wait_for()

        mc, closes = notebook.python("[panel.exercise.mc, panel.exercise._missing.time[-1]]")
        hour = notebook.python(
            "panel.exercise.catalog.select(start=0.04, end=0.06).magnitude.min()"
        )
        drag((0.05, mc - 0.05), (1.5 * closes, mc - 0.05))
        drag((0, mc + 1), (0, mc + 3.5))
        drag((0.05, mc + 1), (0.04, hour + 0.1))
        notebook.press("Check")
        page.get_by_text("✓ Right.").wait_for()
        assert "1 of 12 passed" in notebook.text()

    # Another kernel finds the work.
    with lab.notebook(FOLDER / "exercises.ipynb") as notebook:
        page.get_by_text("Your answers so far: 9.").wait_for()
        with page.expect_download() as download:
            notebook.press("Download my work")
        download.value.save_as(tmp_path / download.value.suggested_filename)
    assert main(["mark", str(tmp_path / "catalogfill-work-12.json")]) == 0
    assert "12,Zoë,1,,not passed,1,9,too high,passed,2,polygon" in capsys.readouterr().out


def test_a_saved_notebook_shows_the_panel_as_it_last_was(lab):
    code = "import catalogfill_widgets as cf\npanel = cf.ReplenishPanel(study := cf.Study())\npanel"
    with lab.notebook(code) as notebook:
        page = notebook.page
        notebook.settle()
        notebook.type_value("G", 5.5)
        notebook.wait_until("study.g == 5.5")
        added = f"{notebook.python('study.replenishment.added_count'):,} events added"
        notebook.wait_until(f"{added!r} in panel._still._shown['text/plain']")
        assert page.get_by_text(added).count() == 1
        notebook.command("docmanager:save")
        name = page.evaluate("jupyterapp.shell.currentWidget.context.path")

    notebook.open(name)
    page.locator(".cf-still:visible", has_text=added).locator("img").wait_for()
    error = page.get_by_text("Error displaying widget")
    error.wait_for(state="attached")
    assert not error.is_visible()
    notebook.close()


def test_the_app_keeps_a_students_work_across_a_reload(browser, tmp_path):
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    command = [*COMMAND, "app", "--exercises", "--no-browser", "--no-compile", f"--port={port}"]
    with serving(command, tmp_path, f"{url}/login"), new_page(browser) as page:
        page.goto(printed_address(tmp_path, f"{url}/"))
        number = page.get_by_role("spinbutton", name="Your number")
        number.fill("17")
        number.press("Enter")
        page.get_by_text("Type your own number").wait_for(state="detached")
        answer = page.get_by_placeholder("your answer").first
        answer.fill("9")
        answer.press("Enter")
        page.get_by_text("Your answers so far: 9.").wait_for()

        page.reload()
        page.get_by_text("Your answers so far: 9.").wait_for()
        assert (number.input_value(), answer.input_value()) == ("17", "9")
