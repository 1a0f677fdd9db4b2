"""A notice, and its file."""

import json
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Literal

from smelterplan.language.stored import as_data, from_data
from smelterplan.language.text import Text, Words, printable, show
from smelterplan.system.files import json_bytes, write_whole

FORMAT_VERSION = 1
MOST_LINES = 8
LONGEST_LINE = 500

Kind = Literal["plan", "held", "rejected", "failure", "audit"]


@dataclass(frozen=True)
class Notice:
    id: str
    """The name of its file, without `.json`. Notices sort by it, oldest first."""
    kind: Kind
    recorded: datetime
    lang: str
    """The language that it is sent in."""
    title: Words
    body: tuple[Words, ...]
    where: str
    """The file or folder to look at."""
    events: tuple[str, ...]
    """A key for each event that it tells of. No other notice tells of them."""
    sent_to: tuple[str, ...] = ()
    """The mark of each address that has had it."""

    def lines(self, lang: str) -> list[str]:
        """The title, the body cut to a short one, and where to look."""
        body = [line.strip() for words in self.body for line in show(words, lang).splitlines() if line.strip()]
        if len(body) > MOST_LINES:
            kept = MOST_LINES - 1
            body[kept:] = [Text("… and {n} more lines.")(n=len(body) - kept).render(lang)]
        body = [line if len(line) <= LONGEST_LINE else f"{line[:LONGEST_LINE]}…" for line in body]
        where = Text("See {path}")(path=self.where).render(lang)
        return [printable(line) for line in (show(self.title, lang), *body, where)]


def write_notice(folder: Path, notice: Notice) -> None:
    content = {
        "format_version": FORMAT_VERSION,
        "kind": notice.kind,
        "recorded_utc": notice.recorded.isoformat(),
        "lang": notice.lang,
        "title": as_data(notice.title),
        "body": as_data(notice.body),
        "where": notice.where,
        "events": notice.events,
        "sent_to": notice.sent_to,
    }
    folder.mkdir(parents=True, exist_ok=True)
    write_whole(folder / f"{notice.id}.json", json_bytes(content))


def read_notices(folder: Path) -> list[Notice]:
    """The notices in a folder, oldest first. A file that is not one is passed over, so that it holds up no other."""
    return [notice for path in sorted(folder.glob("*.json")) if (notice := _read(path))]


def _read(path: Path) -> Notice | None:
    try:
        content = json.loads(path.read_bytes())
        if content["format_version"] > FORMAT_VERSION:
            return None
        return Notice(
            id=path.stem,
            kind=content["kind"],
            recorded=datetime.fromisoformat(content["recorded_utc"]),
            lang=content["lang"],
            title=from_data(content["title"]),
            body=tuple(from_data(content["body"])),
            where=content["where"],
            events=tuple(content["events"]),
            sent_to=tuple(content["sent_to"]),
        )
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return None
