"""Writing that leaves either all the new files or all the old ones."""

import os
import secrets
import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.spreadsheet.columns import table_of

_PROBE = bytes(4096)  # an empty file still fits on a full disk


def write_files(files: Mapping[Path, bytes]) -> None:
    """Write every file or none, making folders as needed.

    Raises:
        InputError: A file cannot be written. Earlier files of these names are left whole.
    """
    with _Staging() as staging:
        for path, content in files.items():
            staging.add(Path(path), content)
        staging.commit()


def require_writable(paths: Iterable[Path], *, inputs: Iterable[Path] = ()) -> None:
    """Raise now if `write_files` would fail or would overwrite an input. Leaves nothing behind."""
    sources = [Path(source) for source in inputs]
    with _Staging() as staging:
        for path in map(Path, paths):
            if any(_same_file(path, source) for source in sources):
                raise InputError(f"{path}: this would overwrite the input; choose another output")
            staging.add(path, _PROBE)


def _same_file(path: Path, source: Path) -> bool:
    """Whether `path` is the input, or one of the tables of an input folder."""
    try:
        if source.is_dir() and not path.is_dir():
            return (
                path.exists() and table_of(path.stem) is not None and path.parent.samefile(source)
            )
        return path.samefile(source)
    except OSError:
        return False


def _exists(path: Path) -> bool:
    """Raises OSError for an impossible name, which `Path.exists` hides from Python 3.14 on."""
    try:
        path.stat()
    except FileNotFoundError:
        return False
    return True


class _Staging:
    """New contents wait beside their targets, so that a rename puts each in place."""

    def __init__(self) -> None:
        self._drafts: dict[Path, Path] = {}
        self._scratch: list[Path] = []
        self._new_folders: list[Path] = []

    def __enter__(self) -> "_Staging":
        return self

    def __exit__(self, *_: object) -> None:
        for path in self._scratch:
            with suppress(OSError):
                path.unlink()
        for folder in reversed(self._new_folders):
            with suppress(OSError):  # it stays if anything was written to it
                folder.rmdir()

    def add(self, path: Path, content: bytes) -> None:
        """Write the content to a draft beside `path`."""
        try:
            target = Path(os.path.realpath(path))  # write through a link, not over it
            self._make_folder(target.parent)
            if replaces := _exists(target):
                if not target.is_file():
                    raise InputError(f"{path}: this is not a plain file; choose another name")
                # Fails if the file is read-only, or open in a spreadsheet on Windows.
                target.open("r+b").close()
            draft = self._drafts[target] = self._beside(target)
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if replaces:
                with suppress(OSError):  # some network drives have no modes
                    shutil.copymode(target, draft)
        except OSError as error:
            raise _cannot_write(path, error) from None

    def commit(self) -> None:
        """Put every draft in place. If one fails, put the earlier files back."""
        backups: dict[Path, Path] = {}
        replaced = []
        try:
            for target in self._drafts:
                if target.exists():
                    backups[target] = self._backup(target)
            for target, draft in self._drafts.items():
                draft.replace(target)
                replaced.append(target)
        except BaseException as error:  # Ctrl-C too
            for path in replaced:
                if path in backups:
                    backups[path].replace(path)
                else:
                    path.unlink()
            if isinstance(error, OSError):
                raise _cannot_write(target, error) from None
            raise

    def _backup(self, target: Path) -> Path:
        backup = self._beside(target)
        try:
            backup.hardlink_to(target)
        except OSError:  # a file system without links
            shutil.copy2(target, backup)
        return backup

    def _beside(self, target: Path) -> Path:
        self._scratch.append(target.with_name(f".drfjssp-{secrets.token_hex(8)}.tmp"))
        return self._scratch[-1]

    def _make_folder(self, folder: Path) -> None:
        for missing in reversed([path for path in (folder, *folder.parents) if not path.exists()]):
            missing.mkdir(exist_ok=True)
            self._new_folders.append(missing)


def _cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(
        f"{path}: cannot be written ({error.strerror or error}); close it if it is open, "
        "free some space, or choose another place"
    )
