"""The notebooks as a student meets them."""

import catalogfill_widgets as cf
from tests.notebook_runner import FOLDER


def test_the_tour_opens_and_its_first_two_steps_do_what_it_says(lab):
    with lab.notebook(FOLDER / "01-tour.ipynb") as notebook:
        notebook.page.locator(".cf-switch", has_text="Reveal the truth").locator("input").check()
        notebook.page.get_by_text(f"Truly missing: {len(cf.example().missing):,}.").wait_for()

        notebook.type_value("G", 5.5)
        added = cf.Study(g=5.5).replenishment.added_count
        notebook.page.get_by_text(f"{added:,} events added").wait_for()
        notebook.settle()


def test_the_polygon_exercise_is_solved_with_the_mouse_as_the_solution_says(lab):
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

        answer = page.get_by_placeholder("your answer").first
        answer.fill("9")
        answer.press("Enter")
        page.get_by_text("✗ Not yet.").wait_for()

        notebook.choose("5. Draw the polygon")
        page.get_by_text("BEPIT adds").wait_for()
        notebook.press("Check")
        page.get_by_text("Your region leaves out").wait_for()

        drag((0.05, 1.95), (6, 1.95))
        drag((0, 3), (0, 5.5))
        drag((0.05, 3), (0.04, 3.9))
        notebook.press("Check")
        page.get_by_text("✓ Right.").wait_for()
        assert "1 of 8 passed" in notebook.text()
