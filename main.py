"""Start EcoGUI from a checkout, installing what it needs into .venv first.

python main.py [ARGUMENTS]      the window, or any ecogui command
python main.py --test [...]     the tests; further arguments go to pytest
"""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(testing: bool) -> None:
    """Bring .venv up to date with pyproject.toml. A stamp file lists what it holds."""
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    wanted = project["dependencies"] + (project["optional-dependencies"]["test"] if testing else [])
    stamp = VENV / "installed.txt"
    if stamp.exists() and PYTHON.exists() and set(wanted) <= set(stamp.read_text("utf-8").splitlines()):
        return

    print(f"Installing EcoGUI's libraries into {VENV}. This takes a minute or two, once.", file=sys.stderr)
    steps = [[str(PYTHON), "-m", "pip", "install", "--quiet", "--prefer-binary", *wanted]]
    if not PYTHON.exists() or subprocess.run([PYTHON, "-m", "pip", "-V"], capture_output=True).returncode:
        steps.insert(0, [sys.executable, "-m", "venv", "--clear", str(VENV)])
    for step in steps:
        if subprocess.run(step, stdout=sys.stderr).returncode:
            sys.exit("The installation failed; the reason is above. Run this again once it is mended.")
    stamp.write_text("\n".join(wanted), "utf-8")


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (older versions must get this far)
        sys.exit("EcoGUI needs Python 3.11 or later.")
    testing = sys.argv[1:2] == ["--test"]
    install(testing)

    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    module = [str(PYTHON), "-P", "-m"]
    if testing:
        os.chdir(ROOT)
        if subprocess.call([*module, "ecogui.cli.desktop"]):
            return 1
    command = (
        [*module, "pytest", "-n", "auto", *sys.argv[2:]] if testing else [*module, "ecogui", *sys.argv[1:]]
    )
    if os.name == "nt":
        return subprocess.call(command)
    os.execv(command[0], command)


if __name__ == "__main__":
    sys.exit(main())
