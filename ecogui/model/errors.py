"""The errors that a user's input can cause."""


class InputError(ValueError):
    """A file, a field or an option is wrong. The message names the cause."""


class EquationError(InputError):
    """A formula is wrong at `text[start:end]`. `owner` is the name that the formula defines."""

    def __init__(self, problem: str, start: int = 0, end: int = 0, owner: str = "") -> None:
        super().__init__(f"In the equation for {owner}: {problem}" if owner else problem)
        self.problem = problem
        self.start = start
        self.end = end
        self.owner = owner
