"""Find and read an experiment's instances."""

import glob
import hashlib
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from drfjssp_pymoo import io
from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.reader import file_and_choice
from drfjssp_pymoo.model.instance import Instance


class LabelledInstance(NamedTuple):
    """An instance, with its name in the tables and the SHA-256 of its file or folder."""

    label: str
    instance: Instance
    digest: str


def read_instances(
    patterns: Sequence[str], folder: Path, options: dict[str, Any]
) -> list[LabelledInstance]:
    """Return what the patterns match in `folder`, read with these keywords of `read`.

    Every error is reported at once.
    """
    paths: dict[Path, None] = {}
    errors = []
    for pattern in patterns:
        matches = _matches(pattern, folder)
        if not matches:
            errors.append(
                f"nothing matches {pattern!r} in {folder}; "
                "correct it, or give the instances' folder with --instances"
            )
        paths |= dict.fromkeys(matches)
    sources = []
    for path, label in zip(paths, _labels(list(paths)), strict=True):
        try:
            sources.append(LabelledInstance(label, io.read(path, **options), _digest(path)))
        except InputError as error:
            errors.append(str(error))
        except OSError as error:
            errors.append(f"{error.filename}: cannot be read ({error.strerror})")
    if errors:
        raise InputError("\n".join(errors))
    return sources


def natural_order(text: str) -> list[str | float]:
    """A sort key under which j5 comes before j10."""
    parts = re.split(r"([0-9]+(?:\.[0-9]+)?)", text)
    return [float(part) if index % 2 else part for index, part in enumerate(parts)]


def _matches(pattern: str, folder: Path) -> list[Path]:
    # A name such as "week[1].json" is a path first and a pattern only otherwise.
    file, _ = file_and_choice(folder / pattern)
    literal = os.path.exists(file)  # noqa: PTH110  # never raises, unlike Path's
    names = [pattern] if literal else glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207
    ordered = sorted(names, key=natural_order)
    return [Path(os.path.normpath(folder.absolute() / name)) for name in ordered]


def _labels(paths: Sequence[Path]) -> list[str]:
    """The bare names, or as much of the paths as tells them apart."""
    names = [
        file_and_choice(path)[1] or (path.name if path.is_dir() else path.stem) for path in paths
    ]
    if len(set(names)) == len(names):
        return names
    common = os.path.commonpath([path.parent for path in paths])
    return [path.relative_to(common).as_posix() for path in paths]


def _digest(path: Path) -> str:
    """Return the SHA-256 of a folder's files, or of a file and the instance chosen from it."""
    if not path.is_dir():
        file, choice = file_and_choice(path)
        return hashlib.sha256(file.read_bytes() + os.fsencode(choice)).hexdigest()
    files = sorted(file for file in path.iterdir() if file.is_file() and file.name[0] != ".")
    listing = b"".join(os.fsencode(f"{file.name} {_digest(file)}\n") for file in files)
    return hashlib.sha256(listing).hexdigest()
