"""A task in Windows' Task Scheduler. It runs as the user, while they are logged on, and so needs no administrator."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from xml.sax.saxutils import escape

from smelterplan.system.schedulers.entry import Entry, attempt, call

TITLE = "Task Scheduler"

_TASK = """<?xml version="1.0" encoding="UTF-16"?>
<Task version="1.2" xmlns="http://schemas.microsoft.com/windows/2004/02/mit/task">
  <RegistrationInfo>
    <Description>smelterplan: do what is due</Description>
  </RegistrationInfo>
  <Triggers>
    <TimeTrigger>
      <Repetition>
        <Interval>PT{minutes}M</Interval>
      </Repetition>
      <StartBoundary>2020-01-01T00:00:00</StartBoundary>
      <Enabled>true</Enabled>
    </TimeTrigger>
  </Triggers>
  <Principals>
    <Principal id="Author">
      <LogonType>InteractiveToken</LogonType>
      <RunLevel>LeastPrivilege</RunLevel>
    </Principal>
  </Principals>
  <Settings>
    <MultipleInstancesPolicy>IgnoreNew</MultipleInstancesPolicy>
    <DisallowStartIfOnBatteries>false</DisallowStartIfOnBatteries>
    <StopIfGoingOnBatteries>false</StopIfGoingOnBatteries>
    <StartWhenAvailable>true</StartWhenAvailable>
    <Enabled>true</Enabled>
    <ExecutionTimeLimit>PT12H</ExecutionTimeLimit>
  </Settings>
  <Actions Context="Author">
    <Exec>
      <Command>{program}</Command>
      <Arguments>{arguments}</Arguments>
    </Exec>
  </Actions>
</Task>
"""


def is_present() -> bool:
    return shutil.which("schtasks") is not None


def described(entry: Entry) -> str:
    python, *arguments = entry.command
    # pythonw.exe stands beside python.exe, and opens no console window. Nor do the processes that it starts.
    program = re.sub(r"python\.exe$", "pythonw.exe", python, flags=re.IGNORECASE)
    # Task Scheduler replaces %NAME% by that variable, and has no way to escape it. It leaves any other % alone.
    names = {name.upper() for name in os.environ}
    between = [name for word in entry.command for name in word.split("%")[1:-1]]
    entry.refuse(TITLE, "$(Arg", *(f"%{name}%" for name in between if name.upper() in names))
    return _TASK.format(
        minutes=entry.minutes, program=escape(f'"{program}"'), arguments=escape(subprocess.list2cmdline(arguments))
    )


def install(entry: Entry) -> None:
    with tempfile.TemporaryDirectory() as folder:
        task = Path(folder) / "task.xml"
        task.write_text(described(entry), encoding="utf-16")
        call("schtasks", "/Create", "/TN", entry.name, "/XML", str(task), "/F")


def remove(entry: Entry) -> bool:
    """Returns whether the entry was there."""
    if attempt("schtasks", "/Query", "/TN", entry.name).returncode:
        return False
    call("schtasks", "/Delete", "/TN", entry.name, "/F")
    return True
