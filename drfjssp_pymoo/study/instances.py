"""Find and read an experiment's instances."""

import glob
import hashlib
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from drfjssp_pymoo import io
from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.model.instance import Instance


class LabelledInstance(NamedTuple):
    label: str
    instance: Instance
    digest: str


def read_instances(
    patterns: Sequence[str], folder: Path, format: str | None
) -> list[LabelledInstance]:
    """Return what the patterns match in `folder`. Every fault is reported at once."""
    paths: dict[Path, None] = {}
    faults = []
    for pattern in patterns:
        matches = _matches(pattern, folder)
        if not matches:
            faults.append(
                f"nothing matches {pattern!r} in {folder}; "
                "correct it, or give the instances' folder with --instances"
            )
        paths |= dict.fromkeys(matches)
    sources = []
    for path, label in zip(paths, _labels(list(paths)), strict=True):
        try:
            sources.append(LabelledInstance(label, io.read(path, format=format), _digest(path)))
        except InputError as error:
            faults.append(str(error))
        except OSError as error:
            faults.append(f"{error.filename}: cannot be read ({error.strerror})")
    if faults:
        raise InputError("\n".join(faults))
    return sources


def natural_order(text: str) -> list[str | float]:
    """A sort key under which j5 comes before j10."""
    parts = re.split(r"([0-9]+(?:\.[0-9]+)?)", text)
    return [float(part) if index % 2 else part for index, part in enumerate(parts)]


def _matches(pattern: str, folder: Path) -> list[Path]:
    # A name such as "week[1].json" is a path first and a pattern only otherwise.
    literal = os.path.exists(folder / pattern)  # noqa: PTH110  # never raises, unlike Path's
    names = [pattern] if literal else glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207
    ordered = sorted(names, key=natural_order)
    return [Path(os.path.normpath(folder.absolute() / name)) for name in ordered]


def _labels(paths: Sequence[Path]) -> list[str]:
    """The bare names, or as much of the paths as tells them apart."""
    names = [path.name if path.is_dir() else path.stem for path in paths]
    if len(set(names)) == len(names):
        return names
    common = os.path.commonpath([path.parent for path in paths])
    return [path.relative_to(common).as_posix() for path in paths]


def _digest(path: Path) -> str:
    if not path.is_dir():
        return hashlib.sha256(path.read_bytes()).hexdigest()
    files = sorted(file for file in path.iterdir() if file.is_file() and file.name[0] != ".")
    listing = b"".join(os.fsencode(f"{file.name} {_digest(file)}\n") for file in files)
    return hashlib.sha256(listing).hexdigest()
