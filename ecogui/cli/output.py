"""How the commands print. Each function returns the exit status."""

import json
import math
import sys
from typing import Any


def failed(message: str) -> int:
    print(f"ecogui: {message}", file=sys.stderr)
    return 1


def print_json(value: Any) -> int:
    print(json.dumps(_finite(value), indent=1))
    return 0


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity; they become null."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, complex):
        return _finite([value.real, value.imag])
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
