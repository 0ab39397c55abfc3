from tests.browser.test_replenish import OPEN


def test_a_fill_that_disagrees_is_mended_by_its_button_and_can_be_checked(lab, shared_data):
    path = shared_data / "sequences" / "horus_20090406_m6.3.csv.gz"
    with lab.notebook(OPEN.format(repr(str(path)))) as notebook:
        notebook.settle()
        assert "90% interval" in notebook.text(".cf-row.cf-finding")

        notebook.type_value("G", 6.5)
        notebook.settle()
        assert "disagrees with the answer" in notebook.text(".cf-row.cf-finding")
        notebook.press("Export")
        notebook.settle()
        assert "disagrees with the answer" in notebook.text(".cf-drawer")
        notebook.press("Use the fill that agrees")
        notebook.wait_until("study.boundary == 'automatic'")
        notebook.settle()
        assert "disagrees" not in notebook.text()

        notebook.press("Export")
        notebook.press("Check ▸")
        notebook.page.get_by_text("were hidden, and the fill put").wait_for()
        notebook.settle()
        hidden = notebook.python("len(study.hide_and_restore.hidden('box'))")
        assert f"box\t{hidden:,}" in notebook.card("Number").inner_text()
