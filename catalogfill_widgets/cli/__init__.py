"""The ``catalogfill`` command. Each part loads when it is asked for, so ``--help`` is quick."""

from argparse import Namespace
from collections.abc import Sequence

from ..errors import CatalogError, muted_warnings
from .arguments import parse, with_flags
from .console import complain

_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Carry out a command line, and return its exit status."""
    arguments = parse(argv)
    try:
        # The results keep their warnings, and the report prints each one once.
        with muted_warnings():
            _carry_out(arguments)
    except CatalogError as error:
        complain(with_flags(str(error)))
        return 1
    except KeyboardInterrupt:
        complain("Interrupted.")
        return _INTERRUPTED
    return 0


def _carry_out(arguments: Namespace) -> None:
    match arguments.command:
        case "run":
            from .run import run

            run(arguments)
        case "forecast":
            from .forecast import print_forecast

            print_forecast(arguments)
        case "report":
            from .report import report

            report(arguments)
        case "lab":
            from .serve import serve_lab

            serve_lab(arguments)
        case "app":
            from .serve import serve_app

            serve_app(arguments)
        case "mark":
            from .mark import mark

            mark(arguments)
        case "fetch":
            from .fetch import fetch_examples

            fetch_examples(arguments)
        case "compile":
            from .kernels import compile_kernels

            compile_kernels()
