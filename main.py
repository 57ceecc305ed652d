"""Start EcoGUI from a checkout, installing what it needs into .venv first.

python main.py [ARGUMENTS]      the window, or any ecogui command
python main.py --test [...]     the tests; further arguments go to pytest
"""

# Python 3.6 must be able to read this file, to be told that it is too old.
import os
import platform
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

#: The Python for which every library is ready-built on every system that has them at all.
SAFE_PYTHON = "Install Python 3.13 and run this again with it; docs/install.md says how."
#: For each system and processor: its first release for which Qt is built, and the first whose Qt runs on
#: Python 3.14. The releases of Linux are those of glibc. Numba for Intel Macs ended at Python 3.13.
FIRST_RELEASES = {
    ("Windows", "x86_64"): ((10,), (10,)),
    ("Windows", "arm64"): ((10,), (10,)),
    ("macOS", "x86_64"): ((12,), None),
    ("macOS", "arm64"): ((12,), (13,)),
    ("Linux", "x86_64"): ((2, 28), (2, 34)),
    ("Linux", "arm64"): ((2, 31), (2, 39)),
}


class Computer(NamedTuple):
    system: str
    release: "tuple[int, ...]"  # empty on a Linux without glibc
    processor: str  # the one that this Python is built for, which may be emulated
    python: "tuple[int, ...]"
    bits: int = 64
    free_threaded: bool = False


def this_computer() -> Computer:
    system, processor, release = platform.system(), platform.machine(), ""
    if system == "Windows":
        processor, release = sysconfig.get_platform().rpartition("-")[2], platform.version()
    elif system == "Darwin":
        system, release = "macOS", platform.mac_ver()[0]
        if release == "10.16":  # what every later macOS tells a Python that was built on an early one
            words = ["sysctl", "-n", "kern.osproductversion"]
            release = subprocess.check_output(words, env={"PATH": "/usr/sbin"}).decode().strip()
    elif platform.libc_ver()[0] == "glibc":
        release = platform.libc_ver()[1]
    return Computer(
        system,
        tuple(int(part) for part in release.split(".") if part.isdigit()),
        {"amd64": "x86_64", "aarch64": "arm64"}.get(processor, processor),
        sys.version_info[:2],
        64 if sys.maxsize > 2**32 else 32,
        bool(sysconfig.get_config_var("Py_GIL_DISABLED")),
    )


def obstacle(computer: Computer) -> str:
    """Why the libraries cannot be installed, with the remedy, or "" if nothing is known against it."""
    system, release, processor, python = computer[:4]
    if computer.bits < 64:
        return "This Python is 32-bit. EcoGUI needs a 64-bit Python, on a 64-bit system."
    if (system, processor) not in FIRST_RELEASES:
        return (
            f"Qt is not built for {system} on {processor}. "
            "Use a computer with Windows, macOS or Linux, and an x86-64 or ARM processor."
        )
    if system == "Linux" and not release:
        return "Qt is not built for a Linux without glibc, such as Alpine. Use Debian, Ubuntu or Fedora."

    first, first_for_new_python = FIRST_RELEASES[system, processor]
    if release < first:
        name = "glibc" if system == "Linux" else system
        needed, found = (".".join(map(str, numbers)) for numbers in (first, release))
        return f"EcoGUI needs {name} {needed} or later, and this is {found}. Upgrade {system} first."
    if python < (3, 11):
        return f"EcoGUI needs Python 3.11 or later. {SAFE_PYTHON}"
    if computer.free_threaded:
        return f"Qt is not built for a free-threaded Python, only for the ordinary kind. {SAFE_PYTHON}"

    too_old = (system, processor) == ("Windows", "arm64") and python < (3, 12)
    too_new = python >= (3, 14) and (first_for_new_python is None or release < first_for_new_python)
    if too_old or too_new or (system == "macOS" and release < (14,) and python >= (3, 15)):
        return f"EcoGUI's libraries are not built for Python 3.{python[1]} on this computer. {SAFE_PYTHON}"
    return ""


def venv_is_ours() -> bool:
    """Whether .venv has pip and this very Python, and is not left from a try with another."""
    words = [str(PYTHON), "-c", "import pip, sys; print(sys.version)"]
    return PYTHON.exists() and sys.version in subprocess.run(words, capture_output=True, text=True).stdout


def install(testing: bool) -> None:
    """Bring .venv up to date with pyproject.toml. A stamp file lists what it holds."""
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    wanted = project["dependencies"] + (project["optional-dependencies"]["test"] if testing else [])
    stamp = VENV / "installed.txt"
    if stamp.exists() and PYTHON.exists() and set(wanted) <= set(stamp.read_text("utf-8").splitlines()):
        return

    if obstacle(this_computer()):
        sys.exit(obstacle(this_computer()))
    print(f"Installing EcoGUI's libraries into {VENV}. This takes a minute or two, once.", file=sys.stderr)
    steps = [[str(PYTHON), "-m", "pip", "install", "--quiet", "--only-binary", ":all:", *wanted]]
    if not venv_is_ours():
        steps.insert(0, [sys.executable, "-m", "venv", "--clear", str(VENV)])
    for step in steps:
        if subprocess.run(step, stdout=sys.stderr).returncode:
            sys.exit(
                "The installation failed; the reason is above. Run this again once it is mended.\n"
                f"If no version of a library was found, this Python may be too new for it. {SAFE_PYTHON}"
            )
    stamp.write_text("\n".join(wanted), "utf-8")


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (older versions must get this far)
        sys.exit(obstacle(this_computer()))
    testing = sys.argv[1:2] == ["--test"]
    install(testing)

    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    # A shortcut on Windows starts pythonw, so that no console opens.
    windowless = Path(sys.executable).stem.lower() == "pythonw"
    module = [str(PYTHON.with_stem("pythonw") if windowless else PYTHON), "-P", "-m"]
    if testing:
        os.chdir(ROOT)
        if subprocess.call([*module, "ecogui.cli.desktop"]):
            return 1
        workers = (os.cpu_count() or 1) + 1  # the tests of the window often wait
        command = [*module, "pytest", "-n", str(workers), "--dist", "worksteal", *sys.argv[2:]]
    else:
        command = [*module, "ecogui", *sys.argv[1:]]
    if os.name == "nt":
        return subprocess.call(command)
    os.execv(command[0], command)


if __name__ == "__main__":
    sys.exit(main())
