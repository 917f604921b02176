"""Install gridreconf into `.venv` if need be, then run it. Needs nothing but Python 3.11 or later.

python3 packaging/start.py [ARGUMENTS]          the window, or any gridreconf command
python3 packaging/start.py --test [ARGUMENTS]   the tests, with no display; ARGUMENTS go to pytest
python3 packaging/start.py --build              the stand-alone application, in dist/
"""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extra: str) -> None:
    """Install the project with an extra, unless that was done for this very pyproject.toml."""
    wanted = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    marker = ENVIRONMENT / f"installed-{extra or 'app'}"
    if PYTHON.exists() and marker.exists() and marker.read_text() == wanted:
        return
    print(f"Installing into {ENVIRONMENT}. The first time, this takes a minute or two.", file=sys.stderr)
    has_pip = PYTHON.exists() and any(PYTHON.parent.glob("pip*"))
    if not has_pip and subprocess.call([sys.executable, "-m", "venv", ENVIRONMENT]):
        sys.exit("Python could not make a virtual environment. On Debian or Ubuntu, install python3-venv.")
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable"]
    if subprocess.call([*pip, f".[{extra}]" if extra else "."], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed. pip gives the cause above; it needs to reach the package index.")
    subprocess.call([PYTHON, "-m", "compileall", "-q", ROOT / "gridreconf"])
    marker.write_text(wanted)


def main(words: list) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"gridreconf needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if words[:1] == ["--test"]:
        install("dev")
        # Compiled once here, the kernels need not be compiled by each of pytest's workers.
        subprocess.call([PYTHON, "-m", "tests.compiled"], cwd=ROOT)
        return subprocess.call([PYTHON, "-m", "pytest", "-q", "--numprocesses=2", *words[1:]], cwd=ROOT)
    if words[:1] == ["--build"]:
        install("bundle")
        return subprocess.call([PYTHON, ROOT / "packaging" / "build_app.py"], cwd=ROOT)
    install("")
    command = [str(PYTHON), "-m", "gridreconf", *words]
    if os.name == "posix":
        os.execv(PYTHON, command)
    # Ctrl+C reaches the child too, which then ends with its best so far. `call` would kill it after 0.25 s.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
