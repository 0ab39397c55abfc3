"""Drive a real JupyterLab, on loopback, in Chromium."""

import ast
import json
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, nullcontext

import nbformat

TIMEOUT = 120
VIEWPORT = {"width": 1366, "height": 768}

_BEYOND_LOOPBACK = re.compile(r"^https?://(?!(127\.0\.0\.1|localhost)[:/])")
_EVALUATE = """async (expression) => {
    const kernel = jupyterapp.shell.currentWidget.sessionContext.session.kernel;
    const request = {code: "", silent: true, user_expressions: {value: expression}};
    return (await kernel.requestExecute(request).done).content.user_expressions.value;
}"""
_OPEN = """async (path) => {
    const document = await jupyterapp.commands.execute("docmanager:open", {path});
    await document.revealed;
}"""
_KERNEL_IS_IDLE = """() =>
    window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === "idle"
"""
_CLOSE = """async () => {
    const document = jupyterapp.shell.currentWidget;
    await document.sessionContext.shutdown();
    document.dispose();
}"""


def launch_chromium(playwright):
    """The system's Chromium where there is one, and otherwise Playwright's own."""
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    return playwright.chromium.launch(executable_path=path)


@contextmanager
def new_page(browser):
    """A page that can reach loopback alone. Asking for anything else fails the test."""
    outside = []

    def refuse(route):
        outside.append(route.request.url)
        route.abort()

    with browser.new_page(viewport=VIEWPORT) as page:
        page.set_default_timeout(TIMEOUT * 1000)
        page.route(_BEYOND_LOOPBACK, refuse)
        yield page
    assert outside == []


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, what, timeout=TIMEOUT):
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        # Each question to the kernel makes JupyterLab repaint, which slows what is awaited.
        time.sleep(0.3)
    return value


def private_environment(folder):
    """Jupyter's settings, runtime files and our cache, kept away from the user's own."""
    names = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR", "XDG_CACHE_HOME")
    return {**os.environ, **{name: str(folder / f".{name.lower()}") for name in names}}


@contextmanager
def serving(command, folder, url):
    """Run a server until the block ends."""

    def answers():
        assert process.poll() is None, (folder / "server.log").read_text()
        try:
            with urllib.request.urlopen(url, timeout=5):
                return True
        except OSError as error:
            getattr(error, "close", lambda: None)()
            return False

    with (folder / "server.log").open("w") as log:
        process = subprocess.Popen(
            command, cwd=folder, env=private_environment(folder), stdout=log, stderr=log
        )
        try:
            wait_for(answers, "the server")
            yield
        finally:
            process.terminate()
            process.wait(30)


def printed_address(folder, start):
    """The address with a token that a server prints for its user."""
    pattern, log = re.escape(start) + r"\?token=\w+", folder / "server.log"
    return wait_for(lambda: re.search(pattern, log.read_text()), "the address")[0]


class Lab:
    """A running JupyterLab. Its page is slow to load, so notebooks take turns in one."""

    def __init__(self, page, folder):
        self.page, self.folder = page, folder

    @classmethod
    @contextmanager
    def running(
        cls, browser, folder, theme="JupyterLab Light", python=(sys.executable,), proxy=nullcontext
    ):
        """``python`` is the command of an interpreter. ``proxy`` turns a port into another."""
        port, token = free_port(), secrets.token_hex(16)
        settings = folder / ".jupyter_config_dir/lab/user-settings/@jupyterlab/apputils-extension"
        settings.mkdir(parents=True, exist_ok=True)
        (settings / "themes.jupyterlab-settings").write_text(json.dumps({"theme": theme}))
        (settings / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')
        command = [
            *(*python, "-m", "jupyterlab", "--no-browser", "--allow-root"),
            *("--ip=127.0.0.1", f"--port={port}", f"--IdentityProvider.token={token}"),
            "--LabApp.expose_app_in_browser=True",
            "--LabApp.extension_manager=readonly",
            "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        ]
        with (
            serving(command, folder, f"http://127.0.0.1:{port}/api"),
            proxy(port) as port,
            new_page(browser) as page,
        ):
            page.goto(f"http://127.0.0.1:{port}/lab?token={token}")
            page.wait_for_selector(".jp-Launcher")
            page.evaluate("async () => { await jupyterapp.restored }")
            yield cls(page, folder)

    @contextmanager
    def notebook(self, *cells):
        """Open a notebook of these code cells, or a copy of the one at a path, and run it."""
        name = secrets.token_hex(4)
        if isinstance(cells[0], str):
            book = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, cells)])
            book.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
            nbformat.write(book, self.folder / f"{name}.ipynb")
        else:
            shutil.copy(cells[0], self.folder / f"{name}.ipynb")
        page = self.page
        notebook = Notebook(page)
        try:
            notebook.open(f"{name}.ipynb")
            notebook.command("notebook:run-all-cells")
            page.wait_for_selector(f".cf-panel, {notebook.errors}")
            yield notebook
            notebook.assert_no_traceback()
        finally:
            notebook.close()


class Notebook:
    """One open notebook. Its study is named ``study``."""

    evaluation = _EVALUATE
    errors = "[data-mime-type='application/vnd.jupyter.stderr']"

    def __init__(self, page):
        self.page = page

    def open(self, path):
        self.page.evaluate(_OPEN, path)
        self.wait_for_kernel()

    def close(self):
        self.page.evaluate(_CLOSE)

    def wait_for_kernel(self):
        self.page.wait_for_function(_KERNEL_IS_IDLE)

    def command(self, name):
        self.page.evaluate("async (name) => { await jupyterapp.commands.execute(name) }", name)

    def python(self, expression):
        """The value of a Python expression, from the notebook's own kernel."""
        reply = self.page.evaluate(self.evaluation, f"__import__('json').dumps({expression})")
        assert reply["status"] == "ok", f"{expression}: {reply['ename']}: {reply['evalue']}"
        return json.loads(ast.literal_eval(reply["data"]["text/plain"]))

    def wait_until(self, expression):
        wait_for(lambda: self.python(f"bool({expression})"), expression)

    def settle(self):
        """Wait until the study has no work left and the page shows nothing as stale."""
        for _ in range(2):
            self.page.wait_for_timeout(150)
            self.wait_until("not study.busy")
        wait_for(
            lambda: not self.page.locator(".cf-stale:visible:not(:has(.cf-message p))").count(),
            "the page",
        )

    def assert_no_traceback(self):
        errors = self.page.locator(self.errors).all_inner_texts()
        assert errors == [], errors
        assert self.page.get_by_text("Unexpected ").all_inner_texts() == []

    def card(self, title):
        heading = f":scope > .cf-card-header b:text-is('{title}')"
        return self.page.locator(".cf-card:visible").filter(has=self.page.locator(heading)).first

    def text(self, selector=".cf-panel"):
        return self.page.locator(f"{selector}:visible").first.inner_text()

    def tab(self, title):
        tabs = self.page.locator(".cf-panel :is(.lm-TabBar-tab, .p-TabBar-tab):visible")
        tabs.filter(has_text=title).first.click()

    def press(self, label):
        self.page.locator(f".cf-panel button:visible:text-is('{label}')").first.click()

    def choose(self, option):
        """Pick an entry in whichever drop-down list has it."""
        has_it = self.page.locator(f"option[value='{option}']")
        self.page.locator("select:visible").filter(has=has_it).first.select_option(option)

    def slider(self, label):
        has_it = self.page.locator(f"label:text-is('{label}')")
        return self.page.locator(".cf-slider:visible").filter(has=has_it).first

    def type_value(self, label, value):
        box = self.slider(label).locator("input")
        box.fill(str(value))
        box.press("Enter")

    def slide(self, label, pixels):
        x, y = self.centre(self.slider(label).locator(".noUi-handle, .ui-slider-handle"))
        self.drag((x, y), (x + pixels, y))

    def handles(self, title):
        return self.card(title).locator(".dot[style*=layout-color0]")

    def point(self, card, x, y):
        """The page position of a point in a plot's unit square."""
        area = card.locator(".plotarea_background").first
        area.scroll_into_view_if_needed()
        box = area.bounding_box()
        return box["x"] + x * box["width"], box["y"] + (1 - y) * box["height"]

    def centre(self, element):
        """Where an element is, once it has stopped moving."""
        element.scroll_into_view_if_needed()
        box = element.bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def drag(self, start, end, steps=6):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=steps)
        self.page.mouse.up()
