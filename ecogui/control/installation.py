"""What a bug report needs to know about this copy of EcoGUI and the computer that it is on."""

import os
import platform
import sys
from importlib import import_module
from pathlib import Path

from ecogui.files.disk import data_folder, error_log
from ecogui.model.catalogue import RESOURCES
from ecogui.model.version import VERSION

#: The name that each is installed by, and the name that it is imported by.
_LIBRARIES = {
    "PySide6-Essentials": "PySide6",
    "python-flint": "flint",
    "pillow": "PIL",
    **{name: name for name in ("pyqtgraph", "numpy", "scipy", "numba", "llvmlite", "contourpy")},
    **{name: name for name in ("msgspec", "platformdirs", "ziamath", "openpyxl")},
}


def facts() -> dict[str, str]:
    """It may import libraries, so it is not for the GUI thread."""
    from llvmlite.binding import get_host_cpu_name

    from ecogui.solver.codegen.cache_folder import cache_root

    frozen = getattr(sys, "frozen", False)
    return {
        "EcoGUI": f"{VERSION}, self-contained" if frozen else VERSION,
        "Python": platform.python_version(),
        "System": platform.platform(),
        "Processor": f"{platform.machine()}, {get_host_cpu_name()}, {os.cpu_count()} cores",
        "Libraries": ", ".join(f"{name} {_version(name)}" for name in sorted(_LIBRARIES, key=str.lower)),
        "Program": str(Path(sys.executable) if frozen else RESOURCES.parent),
        "Your data": str(data_folder()),
        "Cache": str(cache_root()),
        "Error log": str(error_log()),
    }


def _version(library: str) -> str:
    from importlib.metadata import PackageNotFoundError, version  # slow to import

    try:
        return version(library)
    except PackageNotFoundError:  # a self-contained application keeps no such records
        return str(import_module(_LIBRARIES[library]).__version__)
