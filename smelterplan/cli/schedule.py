"""`smelterplan schedule`: have the computer's own scheduler run `serve --once`, or stop it doing so."""

import argparse
import hashlib
import os
import sys
from pathlib import Path
from types import ModuleType

from smelterplan.cli.flags import add_lang, add_workspace
from smelterplan.cli.output import say, warn
from smelterplan.errors import UsageError
from smelterplan.language.text import Text
from smelterplan.system.schedulers import cron, systemd, windows
from smelterplan.system.schedulers.entry import Entry
from smelterplan.system.workspace import workspace_path

# The first that is present is the default.
_SCHEDULERS: dict[str, ModuleType] = {"windows": windows, "systemd": systemd, "cron": cron}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--with",
        dest="scheduler",
        choices=tuple(_SCHEDULERS),
        help=Text("the scheduler to use (default: the first of these that the computer has)"),
    )
    action = parser.add_mutually_exclusive_group()
    action.add_argument("--dry-run", action="store_true", help=Text("print what would be installed, and stop"))
    action.add_argument("--remove", action="store_true", help=Text("remove this workspace's entry again"))
    add_workspace(parser)
    add_lang(parser)


def run(args: argparse.Namespace) -> int:
    workspace = workspace_path(args.workspace)
    entry = _entry_for(workspace)
    chosen = [_SCHEDULERS[args.scheduler]] if args.scheduler else [s for s in _SCHEDULERS.values() if s.is_present()]
    if not chosen:
        raise UsageError(
            Text("No scheduler was found on this computer. Have one of your own run `smelterplan serve --once`.")
        )
    if args.remove:
        _remove(entry, chosen, workspace)
    elif args.dry_run:
        print(chosen[0].described(entry), end="")
    else:
        _install(entry, chosen[0], workspace)
    return 0


def _entry_for(workspace: Path) -> Entry:
    from smelterplan.pipeline.schedule.timetable import POLL_MINUTES

    name = hashlib.sha256(os.fsencode(os.path.normcase(workspace))).hexdigest()[:12]
    command = (sys.executable, "-P", "-m", "smelterplan", "serve", "--once", "--log", "--workspace", str(workspace))
    return Entry(f"smelterplan-{name}", command, POLL_MINUTES)


def _install(entry: Entry, scheduler: ModuleType, workspace: Path) -> None:
    from smelterplan.cli.serve import LOG, check_workspace, warn_of_other_schedules
    from smelterplan.pipeline.schedule.timetable import read_timetable
    from smelterplan.system.settings import SETTINGS_FILE, workspace_settings

    check_workspace(workspace)
    timetable = read_timetable(workspace)
    scheduler.install(entry)
    done = Text("{scheduler} will do what is due in {path} every {minutes} minutes. Its entry is {name}.")
    say(done(scheduler=scheduler.TITLE, path=workspace, minutes=entry.minutes, name=entry.name))
    say(Text("Its log is {log}. `smelterplan schedule --remove` stops it.")(log=workspace / LOG))
    if scheduler is systemd:
        say(Text("To keep it working while you are logged out, run `loginctl enable-linger`."))
    warn_of_other_schedules(timetable)
    if not workspace_settings(workspace).notify:
        advice = Text("To get notices, set notify in {path}. A scheduler does not see this terminal's variables.")
        warn(advice(path=workspace / SETTINGS_FILE))


def _remove(entry: Entry, schedulers: list[ModuleType], workspace: Path) -> None:
    removed = [scheduler.TITLE for scheduler in schedulers if scheduler.remove(entry)]
    if removed:
        say(Text("Removed {name} from {scheduler}.")(name=entry.name, scheduler=", ".join(removed)))
    else:
        looked_in = ", ".join(scheduler.TITLE for scheduler in schedulers)
        say(Text("There is no entry for {path} in {scheduler}.")(path=workspace, scheduler=looked_in))
