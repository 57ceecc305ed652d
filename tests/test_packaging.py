import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


@pytest.mark.packaging
@pytest.mark.parametrize("source", [str(ROOT), f"git+{ROOT.as_uri()}"], ids=["wheel", "git"])
def test_an_installed_copy_works_outside_the_checkout(tmp_path, source):
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", tmp_path, source], check=True
    )
    words = [sys.executable, tmp_path / "bin" / "ecogui", "equilibria", "competition"]
    output = subprocess.check_output(
        words, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)}, text=True
    )
    assert "107758.6" in output and (tmp_path / "ecogui" / "resources" / "icon.svg").exists()
