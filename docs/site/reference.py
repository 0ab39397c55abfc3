"""Write a page for each public name from its docstring, and link mentions of the name to it."""

import inspect
import re
from pathlib import Path

from docutils import nodes
from sphinx.addnodes import pending_xref

import catalogfill_widgets as cf

PACKAGE = cf.__name__
FOLDER = "reference"


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith(PACKAGE)


def class_entry(name, kind):
    """The class, with what it inherits from our own classes but not from other libraries'."""
    ours = [base for base in kind.__mro__ if is_ours(base)]
    members = {key for base in ours for key in vars(base) if not key.startswith("_")}
    described = sorted(key for key in members if has_own_docstring(kind, key))
    # A result is made by its function, so its constructor is of no use to a reader.
    signature = "()" if hasattr(kind, "_title") else ""
    listed = f"   :members: {', '.join(described)}\n" if described else ""
    return f".. autoclass:: {name}{signature}\n{listed}"


def has_own_docstring(kind, key):
    member = inspect.getattr_static(kind, key)
    is_code = callable(member) or hasattr(member, "__get__")
    return is_code and not hasattr(member, "default_value") and inspect.getdoc(getattr(kind, key))


def page(name):
    thing = getattr(cf, name)
    title = f"{name}\n{'=' * len(name)}\n\n.. currentmodule:: {PACKAGE}\n\n"
    if inspect.isclass(thing):
        return title + class_entry(name, thing)
    text = f"{title}.. autofunction:: {name}\n"
    result = inspect.signature(thing).return_annotation
    if inspect.isclass(result) and is_ours(result) and result.__name__ not in cf.__all__:
        text += f"\nThe result\n----------\n\n.. currentmodule:: {result.__module__}\n\n"
        text += class_entry(result.__name__, result) + "   :no-index:\n"
    return text


def write_pages(app):
    folder = Path(app.srcdir, FOLDER)
    folder.mkdir(exist_ok=True)
    for stale in folder.glob("*.rst"):
        stale.unlink()
    for name in cf.__all__:
        (folder / f"{file_name(name)}.rst").write_text(page(name), "utf-8")


def file_name(name):
    """`sweep` and `Sweep` must differ on file systems that ignore case."""
    return f"{name}-class" if name[0].isupper() else name


def list_pages(app, page, source):
    if page == "api":
        entries = "".join(f"{FOLDER}/{file_name(n)}\n" for n in sorted(cf.__all__, key=str.lower))
        source[0] += f"\n```{{toctree}}\n:hidden:\n\n{entries}```\n"


def link_names(app, doctree):
    """Link `cf.sweep`, `sweep(...)` and `fit_etas`. A lone `sweep` may mean something else."""
    is_list_of_names = app.env.docname == "api"
    for code in list(doctree.findall(nodes.literal)):
        found = re.fullmatch(r"(cf\.)?(\w+)(\(.*\))?", code.astext())
        if not found or found[2] not in cf.__all__:
            continue
        is_plain_word = found[0].isalpha() and found[0].islower()
        is_free = not isinstance(code.parent, nodes.title | nodes.reference | pending_xref)
        if is_free and (not is_plain_word or (is_list_of_names and section_of(code) == "names")):
            target = {"refdomain": "py", "reftype": "obj", "reftarget": f"{PACKAGE}.{found[2]}"}
            code.replace_self(pending_xref("", code.deepcopy(), **target))


def section_of(node):
    return node["ids"][0] if isinstance(node, nodes.section) else section_of(node.parent)


def setup(app):
    app.connect("builder-inited", write_pages)
    app.connect("source-read", list_pages)
    app.connect("doctree-read", link_names)
