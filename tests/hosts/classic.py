"""Drive the classic Notebook, which takes ipywidgets 7, as a stand-in for Colab's page."""

import secrets
from contextlib import contextmanager

import nbformat

from tests.browser.lab import Notebook, free_port, new_page, serving

_EVALUATE = """(expression) => new Promise((resolve) => {
    const shell = {reply: ({content}) => resolve(content.user_expressions.value)};
    Jupyter.notebook.kernel.execute("", {shell}, {user_expressions: {value: expression}});
})"""
_IS_READY = """() => window.Jupyter?.notebook?._fully_loaded
    && Jupyter.notebook.kernel?.widget_manager && !Jupyter.notebook.kernel_busy
    && Jupyter.notebook.kernel.info_reply.status === "ok"
"""
# Colab's outputs are as wide as its window.
_WIDEN = """#notebook-container { width: 100% } #site { height: 100vh !important }
div.input, .prompt, #header { display: none !important }"""


class ClassicNotebook(Notebook):
    evaluation = _EVALUATE
    errors = ".output_stderr, .output_error"


@contextmanager
def classic_notebook(browser, python, folder, *cells):
    port, token = free_port(), secrets.token_hex(16)
    book = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, cells)])
    book.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(book, folder / "a.ipynb")
    command = [python, "-m", "notebook", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    command += [f"--port={port}", f"--NotebookApp.token={token}"]
    url = f"http://127.0.0.1:{port}"
    with serving(command, folder, f"{url}/api"), new_page(browser) as page:
        page.goto(f"{url}/notebooks/a.ipynb?token={token}")
        page.add_style_tag(content=_WIDEN)
        page.wait_for_function(_IS_READY)
        page.evaluate("Jupyter.notebook.execute_all_cells()")
        page.wait_for_selector(f".cf-panel, {ClassicNotebook.errors}")
        notebook = ClassicNotebook(page)
        notebook.assert_no_traceback()
        yield notebook
        notebook.assert_no_traceback()
