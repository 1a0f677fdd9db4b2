import tomllib
from importlib.resources import files
from pathlib import Path

import pandas as pd

from smelterplan.case.build import build_case
from smelterplan.case.case import Case
from smelterplan.case.settings import typed_settings


def load_case(path: Path | str) -> Case:
    settings = typed_settings(tomllib.loads((Path(path) / "case.toml").read_text(encoding="utf-8")))
    return build_case(
        settings, {f.stem: pd.read_csv(f, float_precision="round_trip") for f in Path(path).glob("*.csv")}
    )


def shipped_case(name: str = "chile") -> Path:
    return Path(str(files("smelterplan.data"))) / name


def locate_case(text: str | None) -> Path:
    return Path(text) if text and Path(text).exists() else shipped_case(text or "chile")
