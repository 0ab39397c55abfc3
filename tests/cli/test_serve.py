import ast
import json
import sys
import urllib.request
from pathlib import Path
from urllib.error import HTTPError

import nbformat
import pytest

from catalogfill_widgets.cli import serve
from catalogfill_widgets.cli.starter import starter_notebook
from tests.browser.lab import free_port, serving, wait_for
from tests.cli.servers import COMMAND, listening_addresses


@pytest.fixture
def launches(monkeypatch):
    """The arguments that JupyterLab would have been started with."""
    calls = []
    monkeypatch.setenv("CATALOGFILL_STARTER", "")
    monkeypatch.setattr(serve, "compile_on_first_use", lambda **options: None)
    monkeypatch.setattr(serve.lab_app, "launch", lambda path, flags: calls.append([path, *flags]))
    return calls


def first_cell(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    return notebook.cells[0].source


def test_lab_serves_on_loopback_and_asks_for_its_token(tmp_path):
    port = free_port()
    url = f"http://127.0.0.1:{port}/api"
    flags = "--no-browser", "--no-compile", "--port", str(port)
    with serving([*COMMAND, "lab", *flags], tmp_path, url):
        assert listening_addresses(port) == {"127.0.0.1"}
        with pytest.raises(HTTPError) as refusal:
            urllib.request.urlopen(f"{url}/contents/workbench.ipynb")
        refusal.value.close()
        assert refusal.value.code == 403

        (runtime,) = wait_for(lambda: list(tmp_path.glob("*/runtime/jpserver-*.json")), "a token")
        token = json.loads(runtime.read_text())["token"]
        with urllib.request.urlopen(f"{url}/contents/workbench.ipynb?token={token}") as reply:
            assert "cf.Workbench()" in json.load(reply)["content"]["cells"][0]["source"]
        printed = f"http://127.0.0.1:{port}/lab/tree/workbench.ipynb?token={token}"
        assert printed in (tmp_path / "server.log").read_text()


def test_lab_names_a_jupyter_that_is_too_old(command, launches, monkeypatch):
    monkeypatch.setattr(serve.lab_app, "version", {"jupyterlab": "4.4", "ipywidgets": "7.7.1"}.get)
    status, _, errors = command("lab")
    assert (status, launches) == (1, [])
    assert "needs ipywidgets 8" in errors[0]


def test_other_flags_pass_to_jupyter(command, launches, sequence_file):
    own = "--LabApp.extension_manager=pypi"
    command("lab", "--browser", "firefox", "--port", 9000, own, "--debug", sequence_file)
    ((notebook, *flags),) = launches
    assert {"--browser=firefox", "--ServerApp.port=9000", "--debug"} < set(flags)
    assert [flag for flag in flags if "extension_manager" in flag] == [own]
    assert repr(str(sequence_file)) in first_cell(notebook)


def test_reading_flags_go_into_the_notebook(command, launches, sequence_file):
    Path("a.csv").write_bytes(sequence_file.read_bytes())
    command("lab", "a.csv", "--decimal", ".")
    assert "cf.Workbench(cf.read_catalog('a.csv', decimal='.'))" in first_cell("workbench-a.ipynb")


@pytest.mark.parametrize("server", ["lab", "app"])
def test_a_bad_file_fails_before_anything_starts(command, launches, server):
    Path("notes.txt").write_text("Not a catalog at all.\n")
    status, _, errors = command(server, "notes.txt")
    assert (status, len(errors), launches) == (1, 1, [])
    assert not list(Path().glob("*.ipynb"))


def test_app_can_serve_the_exercises_on_a_file_too(command, monkeypatch, sequence_file):
    served = []
    monkeypatch.setattr(
        "catalogfill_widgets.cli.voila_app.WorkbenchApp.launch_instance",
        lambda words: served.append(first_cell(words[0])),
    )
    assert command("app", "--exercises", "--no-compile")[0] == 0
    assert command("app", "--exercises", "--no-compile", sequence_file)[0] == 0
    assert [code.splitlines()[-1] for code in served] == [
        f"cf.ExercisePanel(catalog={source!r})" for source in (None, str(sequence_file))
    ]
    Path("few.csv").write_text("time,magnitude\n1,5.0\n2,3.1\n3,2.4\n")
    status, _, (line,) = command("app", "--exercises", "--no-compile", "few.csv")
    assert (status, "need an aftershock sequence" in line) == (1, True)


def test_app_names_the_missing_extra(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "voila", None)
    status, _, (line,) = command("app")
    assert status == 1
    assert "pip install voila" in line


def test_an_edited_notebook_is_reopened_as_it_is(tmp_path):
    path = starter_notebook(tmp_path, None, {})
    notebook = nbformat.read(path, as_version=4)
    notebook.cells[0].source = "my_work = 1"
    nbformat.write(notebook, path)
    assert starter_notebook(tmp_path, None, {}) == path
    assert first_cell(path) == "my_work = 1"


def test_another_notebook_of_the_same_name_is_left_alone(tmp_path):
    (tmp_path / "workbench-a.ipynb").write_text("mine")
    names = [starter_notebook(tmp_path, Path(file), {}).name for file in ("a.csv", "b/a.csv")]
    assert names == ["workbench-a-2.ipynb", "workbench-a-3.ipynb"]
    assert (tmp_path / "workbench-a.ipynb").read_text() == "mine"


@pytest.mark.parametrize(
    "name", ['it\'s "M5".csv', "a');print(1);('.csv", "a\n!b\\{x}.csv", "熊本"]
)
def test_a_file_name_stays_text(tmp_path, name):
    code = ast.parse(first_cell(starter_notebook(tmp_path, Path(name), {})))
    (call,) = (node for node in ast.walk(code) if isinstance(node, ast.Call))
    assert [argument.value for argument in call.args] == [name]
