"""A flag that stops a computation, readable from Python and from compiled code."""

import numpy as np


class Cancelled(Exception):
    """The computation was stopped on request."""


class Cancel:
    def __init__(self) -> None:
        self.flag = np.zeros(1, np.uint8)

    def set(self) -> None:
        self.flag[0] = 1

    @property
    def is_set(self) -> bool:
        return bool(self.flag[0])

    def check(self) -> None:
        if self.flag[0]:
            raise Cancelled


#: For callers that will not cancel. It is never set.
NEVER = Cancel()
