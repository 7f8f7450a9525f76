"""The disk cache of compiled kernels.

numba's own notices a change in one file only, although a kernel holds the code and constants of
all it imports, and it fails on a damaged file. These subclasses mend both, for our kernels alone.
"""

import ast
import hashlib
import os
import pickle
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize


def fingerprint(root: Path, module: str) -> str:
    """Hash the names and texts of a module and of all it imports from its package.

    `root` is the folder that holds the package.
    """
    digests: dict[str, bytes] = {}
    pending = [module]
    while pending:
        name = pending.pop()
        if name not in digests:
            digests[name], imported = _scan(root, name)
            pending += imported
    return hashlib.sha256(repr(sorted(digests.items())).encode()).hexdigest()[:16]


def _file(root: Path, module: str) -> Path | None:
    path = root.joinpath(*module.split("."))
    return next((f for f in (path / "__init__.py", path.with_suffix(".py")) if f.is_file()), None)


@cache
def _scan(root: Path, module: str) -> tuple[bytes, list[str]]:
    """The digest of a module's text, and the modules of its package, or ours, that it imports."""
    file = _file(root, module)
    if file is None:
        return b"", []
    text = file.read_bytes()
    package = module if file.name == "__init__.py" else module.rpartition(".")[0]
    # A test's kernel holds our code too.
    imported, packages = [], {own.partition(".")[0] for own in (module, __name__)}
    for statement in _imports(ast.parse(text).body):
        for alias in statement.names:
            name = alias.name
            if isinstance(statement, ast.ImportFrom):
                source = resolve_name("." * statement.level + (statement.module or ""), package)
                name = f"{source}.{name}"
            if name.partition(".")[0] in packages:
                imported.append(name if _file(root, name) else name.rpartition(".")[0] or name)
    return hashlib.sha256(text).digest(), imported


def _imports(nodes: Iterable[ast.AST]) -> Iterator[ast.Import | ast.ImportFrom]:
    """The import statements at any depth, but for those that only a type checker reads."""
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            yield node
        elif isinstance(node, ast.If) and getattr(node.test, "id", "") == "TYPE_CHECKING":
            yield from _imports(node.orelse)
        elif not isinstance(node, ast.expr):
            yield from _imports(ast.iter_child_nodes(node))


class _Locator:
    """Tells numba where a function is cached: by numba's version and its own fingerprint."""

    def __init__(self, function: Any, file: str) -> None:
        depth = function.__module__.count(".") + (Path(file).name == "__init__.py")
        self._stamp = fingerprint(Path(file).parents[depth], function.__module__)
        self._line, self._py_file = function.__code__.co_firstlineno, file
        home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
        name = f"numba-{numba.__version__}-{self._stamp}"
        self._folder = Path(numba.config.CACHE_DIR or home, "drfjssp_pymoo", name)

    def get_cache_path(self) -> str:
        return str(self._folder)

    def ensure_cache_path(self) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)

    def get_source_stamp(self) -> str:
        return self._stamp

    def get_disambiguator(self) -> str:
        return str(self._line)


class _Checksummed(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Stores machine code with a checksum: loading damaged code would crash the process."""

    def __init__(self, function: Any) -> None:
        # numba's constructor would let NUMBA_CACHE_LOCATOR_CLASSES replace our locator.
        file = function.__code__.co_filename
        self._lineno, self._locator = function.__code__.co_firstlineno, _Locator(function, file)
        name = f"{Path(file).stem}.{function.__qualname__}"
        self._filename_base = self.get_filename_base(name, getattr(sys, "abiflags", ""))

    def reduce(self, compiled: Any) -> tuple[int, bytes]:
        stored = serialize.dumps(super().reduce(compiled))
        return zlib.crc32(stored), stored

    def rebuild(self, target_context: Any, payload: tuple[int, bytes]) -> Any:
        checksum, stored = payload
        if zlib.crc32(stored) != checksum:
            raise ValueError("the cached code is damaged")
        return super().rebuild(target_context, pickle.loads(stored))


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    """The cache of one kernel. Whatever goes wrong with it costs compiling, and no more."""

    _impl_class = _Checksummed

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(signature, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # a full or read-only disk, perhaps with a damaged index on it
            super().save_overload(signature, compiled)

    def awaits(self, name: str) -> bool:
        """Whether the function of this name is missing from the cache and could be stored."""
        folder = Path(self.cache_path)
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError:
            return False
        stored = f"*.{name}-*.py{sys.version_info.major}{sys.version_info.minor}*.nbc"
        return os.access(folder, os.W_OK) and not any(folder.glob(stored))
