"""A guard for methods that Qt calls. PySide6 6.12 can crash when such a method raises an exception."""

import functools
import sys
from collections.abc import Callable
from typing import ParamSpec

P = ParamSpec("P")


def guarded(method: Callable[P, None]) -> Callable[P, None]:
    """Hand an exception to the usual hook, which logs and shows it."""

    @functools.wraps(method)
    def call(*args: P.args, **named: P.kwargs) -> None:
        try:
            method(*args, **named)
        except Exception as error:
            sys.excepthook(type(error), error, error.__traceback__)

    return call
