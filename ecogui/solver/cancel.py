"""A flag that stops a computation, readable from Python and from compiled code."""

from collections.abc import Callable

import numpy as np


class Cancelled(Exception):
    """The computation was stopped on request."""


class Cancel:
    """`give_way` is called at each check, and may pause the computation there."""

    def __init__(self, give_way: Callable[[], None] | None = None) -> None:
        self.flag = np.zeros(1, np.uint8)
        self._give_way = give_way

    def set(self) -> None:
        self.flag[0] = 1

    @property
    def is_set(self) -> bool:
        return bool(self.flag[0])

    def check(self) -> None:
        if self._give_way is not None and not self.flag[0]:
            self._give_way()
        if self.flag[0]:
            raise Cancelled


#: For callers that will not cancel. It is never set.
NEVER = Cancel()
