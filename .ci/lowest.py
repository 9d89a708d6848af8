"""Run the library's quick tests on the lowest versions that pyproject.toml allows.

Call it with the Python of a development environment, which has uv: ``python .ci/lowest.py [TEST ...]``.
Use the oldest Python that the project supports, since old packages have no wheels for newer ones.
"""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from runner.installer import COMPILED, pip_settings, uv_settings  # noqa: E402

# MOABB and Jupyter stay out: their own lower bounds would hide ours.
PACKAGES = ["--editable", str(ROOT), "pyriemann>=0.8", "pytest>=8.2", "edfio>=0.4.10"]
TESTS = [
    "tests/io",
    "tests/data/sets/test_named_sets.py",
    "tests/methods/test_examples.py",
    "tests/tool/test_decoder.py",
    "tests/methods/test_selection.py",
    "tests/tool/cli/test_command_line.py",
]


def main() -> int:
    options, variables = uv_settings(pip_settings(Path(sys.executable)))
    variables.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory() as folder:
        venv.create(folder)
        python = Path(folder, "Scripts" if os.name == "nt" else "bin", "python")
        install = [sys.executable, "-m", "uv", "pip", "install", "--quiet", "--python", str(python), *options]
        lowest = ["--resolution", "lowest-direct", "--only-binary", COMPILED]
        if status := subprocess.call([*install, *lowest, *PACKAGES], env=variables):
            return status
        pytest = [str(python), "-m", "pytest", "-q", "-p", "no:cacheprovider", "--disable-warnings"]
        return subprocess.call([*pytest, *(sys.argv[1:] or TESTS)], cwd=ROOT, env=variables)


if __name__ == "__main__":
    sys.exit(main())
