"""Everything that a program may rely on, as lines of text.

Run this file on a release, and keep its output beside it as ``VERSION.txt``.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import tempfile
import warnings
from argparse import _SubParsersAction
from pathlib import Path

import catalogfill_widgets as cf
from catalogfill_widgets.cli import main
from catalogfill_widgets.cli.arguments import _parser


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("catalogfill_widgets")


def arguments(name, function):
    for position, argument in enumerate(inspect.signature(function).parameters.values()):
        if argument.name.startswith("_") or argument.name in ("self", "cls"):
            continue
        if argument.kind == argument.VAR_KEYWORD:
            yield f"{name}(**)"
            continue
        yield f"{name}({argument.name})"
        if argument.kind == argument.POSITIONAL_OR_KEYWORD:
            yield f"{name}({argument.name}) is number {position}"
        if argument.default is not argument.empty:
            yield f"{name}({argument.name}) is optional"


def needs_private_argument(kind):
    """Only the package can call such a constructor. One that becomes so loses its lines."""
    parameters = inspect.signature(kind).parameters.values()
    return any(each.name.startswith("_") and each.default is each.empty for each in parameters)


def members(name, kind):
    names = {key for base in kind.__mro__ if is_ours(base) for key in vars(base)}
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    for key in sorted(key for key in names if not key.startswith("_")):
        yield f"{name}.{key}"
        if callable(method := getattr(kind, key, None)):
            yield from arguments(f"{name}.{key}", method)


def namespace():
    for name in cf.__all__:
        thing = getattr(cf, name)
        yield name
        if not inspect.isclass(thing):
            yield from arguments(name, thing)
            returned = inspect.signature(thing).return_annotation
            if inspect.isclass(returned) and is_ours(returned) and returned.__name__ not in dir(cf):
                yield from members(f"{name}()", returned)
            continue
        yield from members(name, thing)
        if is_ours(thing.__init__) and not needs_private_argument(thing):
            yield from arguments(name, thing)


def study():
    yield from (f"Study parameter {name}" for name in cf.Study.defaults())
    yield from members("Study result", type(cf.Study().snapshot()))


def flags():
    (commands,) = (a for a in _parser()._actions if isinstance(a, _SubParsersAction))
    for command, parser in commands.choices.items():
        for action in parser._actions:
            for flag in action.option_strings or [action.dest]:
                yield f"catalogfill {command} {flag}"
                yield from (f"catalogfill {command} {flag} {one}" for one in action.choices or ())


def keys(value, path):
    for key, item in value.items() if isinstance(value, dict) else ():
        yield f"{path}/{key}"
        yield from keys(item, f"{path}/{key}")


def summary():
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        cf.write_catalog(cf.example().observed, file := Path(folder) / "catalog.csv")
        main(["run", str(file), "--out", folder, "--boundary", "helmstetter"])
        content = json.loads((Path(folder) / "summary.json").read_text())
    return keys(content, "summary.json")


def interface():
    with warnings.catch_warnings(action="ignore"):
        return {*namespace(), *study(), *flags(), *summary()}


def required(lines):
    """The arguments that a caller must give."""
    return {
        line
        for line in lines
        if re.fullmatch(r".*\(\w+\)", line) and f"{line} is optional" not in lines
    }


if __name__ == "__main__":
    print(*sorted(interface()), sep="\n")
