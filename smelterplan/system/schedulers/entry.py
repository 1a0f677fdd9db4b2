"""What a scheduler is asked to run, and calling a scheduler's own program."""

import os
import subprocess
from dataclasses import dataclass

from smelterplan.errors import SmelterplanError, UsageError
from smelterplan.language.text import Text


@dataclass(frozen=True)
class Entry:
    name: str
    """Letters, digits and hyphens. It tells this entry from all the user's others."""
    command: tuple[str, ...]
    minutes: int
    """How often it runs. It divides 60."""

    def refuse(self, scheduler: str, *unsafe: str) -> None:
        """Raise if the command holds a control character or any of `unsafe`, which the scheduler would misread."""
        for word in self.command:
            for part in (*unsafe, *map(chr, range(32))):
                if part in word:
                    message = Text("{scheduler} cannot take the {part} in {path}. Use a folder without it.")
                    raise UsageError(message(scheduler=scheduler, part=repr(part), path=repr(word)))


def attempt(*command: str, given: bytes = b"") -> subprocess.CompletedProcess[bytes]:
    """Run a scheduler's program, with its messages in English where it allows that."""
    try:
        return subprocess.run(command, input=given, capture_output=True, env={**os.environ, "LC_ALL": "C"})
    except FileNotFoundError:
        message = Text("This computer has no {program}. Choose another scheduler with --with.")
        raise UsageError(message(program=command[0])) from None


def checked(result: subprocess.CompletedProcess[bytes]) -> bytes:
    """Return what a program printed, or raise with its own words if it failed."""
    if result.returncode:
        said = (result.stderr or result.stdout).decode("oem" if os.name == "nt" else "utf-8", "replace").strip()
        raise SmelterplanError(Text("`{command}` failed: {reason}")(command=" ".join(result.args), reason=said))
    return result.stdout


def call(*command: str, given: bytes = b"") -> bytes:
    return checked(attempt(*command, given=given))
