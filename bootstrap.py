"""Set up `.venv` beside this file, then run smelterplan or its tests. Needs only Python 3.11 or later.

python bootstrap.py plan     any smelterplan command, with its flags
python bootstrap.py test     the quick tests; further words go to pytest, and `-m slow` runs the others
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(BIN / "python")


def install(extras: str) -> None:
    """Install the pinned libraries, unless this checkout's are already there."""
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    wanted = hashlib.sha256(recipe + bytes(ROOT)).hexdigest()
    stamp = VENV / f"installed{extras}"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing into .venv (once; a minute or two) ...", file=sys.stderr)
    if not (VENV / "pyvenv.cfg").exists() or not any(BIN.glob("pip*")):
        venv.create(VENV, with_pip=True)
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    # Without bytecode, importing Great Expectations takes over twice as long. pip compiles by default.
    uv = [PYTHON, "-m", "uv", "pip", "install", "--quiet", "--compile-bytecode", "--python", PYTHON]
    project = ["--constraint", "constraints.txt", "--editable", f".{extras}"]

    def succeeds(command: list[str]) -> bool:
        return subprocess.call(command, cwd=ROOT) == 0

    # uv is much faster, but does not read pip's settings, such as a company's package mirror.
    if not (succeeds([*pip, "uv"]) and succeeds([*uv, *project])) and not succeeds([*pip, *project]):
        sys.exit("The install failed: see the message above. Run the same command to try again.")
    stamp.write_text(wanted)


def main(words: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is the first that an old Python meets
        sys.exit("smelterplan needs Python 3.11 or later.")
    if words[:1] == ["test"]:
        install("[dev]")
        os.chdir(ROOT)
        command = [PYTHON, "-m", "pytest", "--numprocesses", "2", "--dist", "loadgroup", "-m", "not slow", *words[1:]]
    else:
        install("")
        command = [str(BIN / "smelterplan"), *words]
    if os.name != "nt":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches the child, which stops cleanly.
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
