"""The `ecogui` command: a named command answers in the terminal, and anything else opens the window."""

import gc
import os
import sys
from argparse import Namespace
from typing import TYPE_CHECKING

from ecogui.cli.streams import prepare_streams
from ecogui.model.errors import InputError
from ecogui.model.version import NAME_AND_VERSION

if TYPE_CHECKING:
    from ecogui.model.setup import Setup

_WITHOUT_RUNS = ("equilibria", "stages", "web")  # commands that seldom need the main loop


def main(argv: list[str] | None = None) -> int:
    """Returns 0 when done, 1 when a computation could not finish, and 2 for wrong input."""
    # The matrices are small, and BLAS threads would only compete with the solver's own.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    prepare_streams()
    words = sys.argv[1:] if argv is None else argv
    if words == ["--version"]:  # before the grammar, which imports NumPy
        print(NAME_AND_VERSION)
        return 0
    try:
        from ecogui.cli import arguments

        options = arguments.parse(words)
        if options.command == "shortcut":
            from ecogui.files.shortcuts.adding import add_shortcut

            print(add_shortcut())
            return 0
        if options.command is not None and (problem := _self_test(options)):
            print(f"ecogui: {problem}", file=sys.stderr)
            return 1
        if options.command == "report":
            return _report(arguments.setup_of(options), options)
        if options.command is not None:
            from ecogui.cli.commands import run

            return run(options)

        from ecogui.cli.desktop import missing_for_window

        setup = arguments.setup_of(options) if options.source else None
        if problem := missing_for_window():
            print(problem, file=sys.stderr)
            return 1

        gc.disable()  # imports leave no garbage, and the window collects its own
        from ecogui.ui.window.application import run_window

        return run_window(setup)
    except InputError as error:
        print(f"ecogui: {error}", file=sys.stderr)
        return 2
    except Exception as error:
        print(
            f"ecogui: an unexpected error stopped the command: {type(error).__name__}: {error}",
            file=sys.stderr,
        )
        return 1
    except KeyboardInterrupt:
        return 130


def _self_test(options: Namespace) -> str:
    """Why the solver cannot be trusted with this command, or "" if it can."""
    if options.command != "web" and "source" not in options:  # it computes nothing
        return ""
    from ecogui.cli.arguments import setup_of
    from ecogui.control.preparation import SelfTest

    test = SelfTest(whole=options.command not in _WITHOUT_RUNS)
    if test.passed_before:
        return ""
    if options.command != "web":
        setup_of(options)  # wrong input is refused without the wait
    if sys.stderr.isatty():
        print("ecogui: Preparing the solver for this computer, once…", file=sys.stderr)
    return test.problem()


def _report(setup: "Setup", options: Namespace) -> int:
    """The one command that needs Qt, to draw with."""
    from ecogui.cli.desktop import provide_libraries

    if problem := provide_libraries(x11=False):
        print(problem, file=sys.stderr)
        return 1

    from ecogui.ui.report.saving import write_without_window

    write_without_window(setup, options.output, options.sections)
    return 0


if __name__ == "__main__":
    sys.exit(main())
