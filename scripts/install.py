"""The work of scripts/setup. It needs only the standard library, and prints to standard error."""

import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / "bin/python"
CATALOGUES = sorted(ROOT.glob("rams_site/locale/*/LC_MESSAGES/*.po"))


def run(*command: str | Path) -> None:
    subprocess.run(command, cwd=ROOT, stdout=sys.stderr, check=True)


def fingerprint() -> str:
    """Changes with the requirements, with the catalogues, which installing compiles, and when
    the checkout moves: .venv holds absolute paths."""
    inputs = [ROOT / "pyproject.toml", *sorted(ROOT.glob("requirements/*.txt")), *CATALOGUES]
    return hashlib.sha256(os.fsencode(ROOT) + b"".join(map(Path.read_bytes, inputs))).hexdigest()


def make_environment() -> None:
    pip = VENV / "bin/pip"
    # A copied or moved environment's scripts still name the old one's Python.
    if PYTHON.exists() and pip.exists() and os.fsencode(VENV) in pip.read_bytes():
        return
    shutil.rmtree(VENV, ignore_errors=True)
    try:
        run(sys.executable, "-m", "venv", VENV)
    except subprocess.CalledProcessError:
        sys.exit("Could not make .venv. On Debian and Ubuntu, install the package python3-venv.")


def install(group: str) -> None:
    stamp, wanted = VENV / f"installed-{group}", fingerprint()
    compiled = all(path.with_suffix(".mo").exists() for path in CATALOGUES)
    if compiled and PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing RAMS into .venv; the first time takes a minute or two…", file=sys.stderr)
    make_environment()
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile")
    try:
        run(*pip, "--requirement", f"requirements/{group}.txt", "--editable", ".")
    except subprocess.CalledProcessError:
        sys.exit("Could not install the requirements; pip's message is above.")
    # pip would use one core, compile the libraries' tests, and leave out an editable project.
    # A file that fails here is compiled, or reported, when it is imported.
    folders = (VENV / "lib", "rams_site", "fracas", "analysis")
    compiling = (PYTHON, "-m", "compileall", "-qq", "-j0", "-x", "/tests/", *folders)
    subprocess.run(compiling, cwd=ROOT, stdout=sys.stderr, check=False)
    for satisfied in {"base", group}:
        (VENV / f"installed-{satisfied}").write_text(wanted)


if __name__ == "__main__":
    with open(__file__) as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX)
            install(sys.argv[1])
        except KeyboardInterrupt:
            sys.exit(130)
