"""Set up `.venv` beside this file, then run smelterplan or its tests. Needs only Python.

python bootstrap.py plan     any smelterplan command, with its flags
python bootstrap.py test     the quick tests; further words go to pytest, and `-m slow` runs the others
"""

# This file is the first that an old Python meets, so it must run on 3.7.
from __future__ import annotations

import hashlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / "Scripts" / "python.exe" if os.name == "nt" else VENV / "bin" / "python")

# Ipopt has no wheel for 3.14, so that comes last. On Windows, only the x64 build has wheels for every library.
VERSIONS = ("3.13", "3.12", "3.11", "3.14")
WILL_DO = (
    f"import sys, sysconfig; assert '%d.%d' % sys.version_info[:2] in {VERSIONS} and sys.maxsize > 2**32; "
    "assert sysconfig.get_platform() != 'win-arm64' and not sysconfig.get_config_var('Py_GIL_DISABLED')"
)


def succeeds(command: list[str], quietly: bool = False) -> bool:
    output = subprocess.DEVNULL if quietly else None
    try:
        return subprocess.call(command, cwd=str(ROOT), stdout=output, stderr=output) == 0
    except OSError:
        return False


def suitable_python() -> list[str]:
    """The command of this Python if it will do, or else of another on the machine."""
    others = [["py", f"-{version}"] if os.name == "nt" else [f"python{version}"] for version in VERSIONS]
    for command in [[sys.executable], *others, ["python3"], ["python"]]:
        if succeeds([*command, "-c", WILL_DO], quietly=True):
            return command
    sys.exit("smelterplan needs a 64-bit Python 3.11 to 3.14 (x64 on Windows): install Python 3.13 from python.org.")


def make_venv() -> None:
    python = suitable_python()
    shutil.rmtree(VENV, ignore_errors=True)
    if not succeeds([*python, "-m", "venv", str(VENV)]):
        sys.exit("Python could not make .venv: see the message above. On Debian or Ubuntu, install python3-venv.")


def install_libraries(extras: str) -> bool:
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--prefer-binary"]
    # Without bytecode, importing Great Expectations takes over twice as long. pip compiles by default.
    uv = [PYTHON, "-m", "uv", "pip", "install", "--quiet", "--compile-bytecode", "--python", PYTHON]
    project, pinned = ["--editable", f".{extras}"], ["--constraint", "constraints.txt"]
    # uv is much faster, but does not read pip's settings, such as a company's package mirror.
    if (succeeds([*pip, "uv"]) and succeeds([*uv, *pinned, *project])) or succeeds([*pip, *pinned, *project]):
        return True
    print("Trying the nearest versions that have wheels for this machine, without Ipopt ...", file=sys.stderr)
    (VENV / "no-ipopt.txt").write_text("cyipopt-wheels; python_version < '0'")
    return succeeds([*uv, "--only-binary", ":all:", "--override", ".venv/no-ipopt.txt", *project])


def install(extras: str) -> None:
    """Install the pinned libraries, unless this checkout's are already there. A bad `.venv` is made anew."""
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    wanted = hashlib.sha256(recipe + bytes(ROOT)).hexdigest()
    stamp = VENV / f"installed{extras}"

    def has(module: str) -> bool:
        found = f"{WILL_DO}; import importlib.util; assert importlib.util.find_spec('{module}')"
        return succeeds([PYTHON, "-I", "-c", found], quietly=True)

    if stamp.exists() and stamp.read_text() == wanted and has("smelterplan"):
        return
    usable = has("pip")
    if not usable:
        make_venv()
    print("Installing into .venv (once; a minute or two) ...", file=sys.stderr)
    installed = install_libraries(extras)
    # One that has served before is kept: the network is then the likelier cause.
    if not installed and usable and not any(VENV.glob("installed*")) and Path(sys.prefix) != VENV:
        make_venv()
        installed = install_libraries(extras)
    if not installed:
        sys.exit("The install failed: see the message above. Behind a proxy, set HTTPS_PROXY. Then try again.")
    stamp.write_text(wanted)


def main(words: list[str]) -> int:
    if words[:1] == ["test"]:
        install("[dev]")
        os.chdir(ROOT)
        command = [PYTHON, "-m", "pytest", "--numprocesses", "2", "--dist", "loadgroup", "-m", "not slow", *words[1:]]
    else:
        install("")
        command = [PYTHON, "-P", "-m", "smelterplan", *words]
    if os.name != "nt":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches the child, which stops cleanly.
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
