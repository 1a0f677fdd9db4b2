"""The flag `--charts`, which `report`, `study` and `diff` share."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from smelterplan.cli.output import say
from smelterplan.errors import UsageError
from smelterplan.language.text import Text

if TYPE_CHECKING:
    from smelterplan.report.rendering.blocks import Document


def add_charts(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--charts",
        type=lambda text: Path(text).expanduser(),
        metavar=Text("FOLDER"),
        help=Text("also write each chart there as PNG and SVG, with its data as a workbook"),
    )


def check_charts(folder: Path | None) -> None:
    """Refuse a file in place of the folder, before any work is done."""
    if folder and any(path.is_file() for path in (folder, *folder.parents)):
        raise UsageError(Text("--charts {path} is a file, or lies in one. Name a folder.")(path=folder))


def write_document_charts(document: "Document", folder: Path, lang: str) -> None:
    from smelterplan.report.rendering.downloads import write_charts
    from smelterplan.report.rendering.page import source_of

    say_written(write_charts(document.sections, source_of(document), folder, lang), folder)


def say_written(count: int, folder: Path) -> None:
    say(Text("Charts written: {count}, in {path}")(count=count, path=folder.resolve()))
