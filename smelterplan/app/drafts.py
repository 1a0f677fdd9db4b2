"""The working copies of cases. Each change adds a revision, so no edit is ever overwritten.

A draft is a JSON file in the workspace's `app/cases/`, which lists its revisions. A revision's tables are a folder in
`app/inputs/`, named by their fingerprint and never changed, so a job that waits is not disturbed by later edits.
Drafts are apart from the warehouse: editing one changes no vintage.
"""

import re
import threading
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from smelterplan.app.records import read_record, write_record
from smelterplan.errors import UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.spelling import fold
from smelterplan.inputs.case.store import open_case, store_case
from smelterplan.inputs.reading.load import load_case, shipped_case
from smelterplan.language.stored import as_data, from_data
from smelterplan.language.text import Text, Words
from smelterplan.system.files import whole_folder
from smelterplan.warehouse.vintages import list_vintages, load_vintage


class StaleError(UsageError):
    """A change that was made to a revision which is no longer the newest."""

    def __init__(self) -> None:
        super().__init__(
            Text(
                "Nothing was done, because this has changed since you opened the page, perhaps in another tab. The "
                "page now shows that change too. Look it over, and try again."
            )
        )


@dataclass(frozen=True)
class Revision:
    name: str
    """The case's name."""
    fingerprint: str
    inputs: str
    """The folder of its tables, relative to the workspace."""
    change: Words
    """How it came about."""
    warnings: list[Words]


@dataclass(frozen=True)
class Draft:
    workspace: Path
    number: int
    revisions: tuple[Revision, ...]

    @property
    def revision(self) -> int:
        """The number of its newest revision, counted from 1."""
        return len(self.revisions)

    @property
    def name(self) -> str:
        return self.revisions[-1].name

    @property
    def url(self) -> str:
        return f"/cases/{self.number}"

    @property
    def case(self) -> Case:
        return self.case_at(self.revision)

    def as_seen(self, revision: int | None) -> "Draft":
        """The draft, if a form that was drawn from `revision` shows it as it is. Otherwise raises StaleError."""
        if revision != self.revision:
            raise StaleError
        return self

    def revision_at(self, revision: int | None) -> Revision:
        if revision is None or not 1 <= revision <= self.revision:
            raise StaleError
        return self.revisions[revision - 1]

    def case_at(self, revision: int | None) -> Case:
        return _opened(self.workspace / self.revision_at(revision).inputs)


_opened = lru_cache(maxsize=8)(open_case)


class Drafts:
    def __init__(self, workspace: Path) -> None:
        self._workspace = workspace
        self._folder = workspace / "app" / "cases"
        self._writing = threading.RLock()

    def all(self) -> list[Draft]:
        return [self.get(number) for number in self._numbers()]

    def get(self, number: int) -> Draft:
        if number not in self._numbers():
            raise UsageError(Text("There is no case {number} here. Choose Case in the menu.")(number=number))
        stored = read_record(self._folder / f"{number}.json")
        revisions = [
            Revision(**{key: from_data(value) for key, value in entry.items()}) for entry in stored["revisions"]
        ]
        return Draft(self._workspace, number, tuple(revisions))

    def get_or_newest(self, number: str) -> Draft:
        by_text = {str(known): known for known in self._numbers()}
        return self.get(by_text.get(number) or max(by_text.values()))

    def start_with_one(self) -> None:
        """If there is no draft yet, copy the workspace's newest vintage, or else the Chile case."""
        if self._numbers():
            return
        vintages = list_vintages(self._workspace)
        if vintages.empty:
            self.add_shipped()
        else:
            self.add_vintage(int(vintages.vintage.max()))

    def add_shipped(self) -> Draft:
        return self.add(load_case(shipped_case()), Text("Copied from the Chile case that comes with smelterplan"))

    def add_vintage(self, vintage: int) -> Draft:
        origin = Text("Copied from vintage {number}")(number=vintage)
        return self.add(load_vintage(self._workspace, vintage), origin)

    def add(self, case: Case, origin: Words) -> Draft:
        with self._writing:
            number = max(self._numbers(), default=0) + 1
            return self._write(Draft(self._workspace, number, (self._revision(case, origin),)))

    def change(self, draft: Draft, revision: int | None, case: Case, change: Words) -> Draft:
        """Make `case` the newest revision. It was made from `revision`; if that is not the newest, raise StaleError."""
        return self._append(draft, revision, self._revision(case, change))

    def go_back(self, draft: Draft, revision: int | None, earlier: int | None) -> Draft:
        """Make an earlier revision the newest. The revisions between stay in the list."""
        change = Text("Went back to revision {number}")(number=earlier)
        return self._append(draft, revision, replace(draft.revision_at(earlier), change=change))

    def store(self, case: Case) -> str:
        """Store a case for a command to read. Returns its folder, relative to the workspace."""
        folder = Path("app", "inputs", f"{folder_name(case)}-{case.fingerprint[:12]}")
        with self._writing:
            if not (self._workspace / folder).exists():
                with whole_folder(self._workspace / folder) as partial:
                    store_case(case, partial)
        return folder.as_posix()

    def _numbers(self) -> list[int]:
        return sorted(int(path.stem) for path in self._folder.glob("*.json") if path.stem.isdecimal())

    def _revision(self, case: Case, change: Words) -> Revision:
        warnings: list[Words] = [fault.message for fault in case.warnings]
        return Revision(case.settings.name, case.fingerprint, self.store(case), change, warnings)

    def _append(self, draft: Draft, seen: int | None, added: Revision) -> Draft:
        with self._writing:
            newest = self.get(draft.number)
            if newest.revision != seen:
                raise StaleError
            return self._write(replace(newest, revisions=(*newest.revisions, added)))

    def _write(self, draft: Draft) -> Draft:
        revisions = [{key: as_data(value) for key, value in vars(revision).items()} for revision in draft.revisions]
        write_record(self._folder / f"{draft.number}.json", {"revisions": revisions})
        return draft


def folder_name(case: Case) -> str:
    """The case's name in a form that any file system takes."""
    return "-".join(re.findall(r"[a-z0-9]+", fold(case.settings.name)[:30])) or "case"
