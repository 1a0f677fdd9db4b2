"""The doctor's checks of the installation: Python, the libraries, the solvers and the settings."""

import importlib
import os
import platform
import re
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, requires, version
from urllib.parse import urlsplit
from urllib.request import getproxies

from smelterplan.cli.doctor.finding import REINSTALL, Finding
from smelterplan.errors import UsageError
from smelterplan.language.text import Text

_MODULES = {"python-docx": "docx", "pyyaml": "yaml"}
"""The libraries that are imported under another name than they are installed by."""
_OTHER_SOLVERS = ("gurobi", "cplex_direct", "cplex", "xpress", "scip_direct", "cbc", "glpk")


def _system() -> Iterator[Finding]:
    import psutil

    yield Finding(f"smelterplan {version('smelterplan')}, Python {platform.python_version()}, {sys.executable}")
    line = Text("{system} ({kind}); cores: {cores}; memory: {gb:1} GB; output: {encoding}")
    gb = psutil.virtual_memory().total / 1e9
    advice = Text("A twenty-year plan takes about 1.3 GB. Give studies --workers 1.")
    state = line(system=platform.platform(), kind=sysconfig.get_platform(), cores=os.cpu_count(), gb=gb)
    yield Finding(state(encoding=sys.stdout.encoding), advice if gb < 4 else "")


def _libraries() -> Iterator[Finding]:
    """Import every required library. Conditional requirements, such as Ipopt and the extras, may be absent."""
    found = []
    for requirement in requires("smelterplan") or ():
        if ";" not in requirement:
            name = re.split(r"[^\w-]", requirement)[0]
            try:
                importlib.import_module(_MODULES.get(name, name.replace("-", "_")))
                found.append(f"{name} {version(name)}")
            except Exception as error:
                line = Text("{name} does not load: {error}")
                yield Finding(line(name=name, error=repr(error)), REINSTALL, is_fault=True)
    for start in range(0, len(found), 5):
        yield Finding(", ".join(found[start : start + 5]))


def _highs() -> Iterator[Finding]:
    import numpy as np
    from scipy import sparse

    from smelterplan.solve.clock import Clock
    from smelterplan.solve.highs import solve_milp
    from smelterplan.solve.linear import LinearProgram

    # Maximise an integer x subject to 2x <= 5. The answer is 2.
    one = np.ones(1)
    trial = LinearProgram(one, 0 * one, 9 * one, one > 0, sparse.csr_array([[2.0]]), 0 * one, 5 * one)
    if abs(solve_milp(trial, Clock(), 0).value - 2) < 1e-6:
        yield Finding(Text("HiGHS solves a trial problem"))
    else:
        yield Finding(Text("HiGHS fails a trial problem"), REINSTALL, is_fault=True)


def _ipopt() -> Iterator[Finding]:
    from smelterplan.solve.ipopt import has_ipopt

    if has_ipopt():
        for package in ("cyipopt-wheels", "cyipopt"):
            with suppress(PackageNotFoundError):
                yield Finding(f"Ipopt: {package} {version(package)}")
        return
    yield Finding(
        Text("Ipopt is not installed, or does not load"),
        Text("Plans are proven all the same, and may be a little poorer. It installs with Python 3.11 to 3.13."),
    )


def _other_solvers() -> Iterator[Finding]:
    from smelterplan.solve.other_solvers import check_solver

    found = []
    for name in _OTHER_SOLVERS:
        with suppress(UsageError):
            check_solver(name)
            found.append(name)
    line = Text("Others for --solver: {names}")
    yield Finding(line(names=found or Text("none, and none is needed")))


def _settings() -> Iterator[Finding]:
    """Report any Prefect server and proxies that are set. An address may hold a password, so none is shown whole."""
    if url := os.environ.get("PREFECT_API_URL", "").strip():
        yield Finding(
            Text("PREFECT_API_URL names a server on {host}")(host=urlsplit(url).hostname),
            Text("Runs report to it, with your Prefect profile. Unset it to use the embedded one."),
        )
    if kinds := sorted(getproxies().keys() & {"http", "https", "all"}):
        line = Text("A proxy is set for {kinds}. Local connections bypass it")
        yield Finding(line(kinds=kinds))


CHECKS = (_system, _libraries, _highs, _ipopt, _other_solvers, _settings)
