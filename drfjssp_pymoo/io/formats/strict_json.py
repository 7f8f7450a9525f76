"""Strict JSON: what both JSON formats and result.json share."""

import json
import re
from collections import Counter
from collections.abc import Collection, Iterable
from typing import Any

from drfjssp_pymoo.errors import InputError, one_of, whole_number
from drfjssp_pymoo.io.log import shown

FORMAT_VERSION = 3
"""The newest that is read. A file is written in the oldest that holds it."""

Record = dict[str, Any]


def is_json(text: str) -> bool:
    # A table may begin with a title in brackets. JSON with a comment gets JSON's error.
    return bool(re.match(r'\s*((//|/\*|```).*\n\s*)?(\{|\[\s*([\[\]{"]|\d+\s*[,\]]|$))', text))


def parsed(text: str) -> Record:
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats, parse_float=_number)
        if re.search(r"\\u[dD][89a-fA-F]", text):  # half a surrogate pair could never be written
            json.dumps(document, ensure_ascii=False).encode()
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}); "
            "mend it there, or copy the file again if it was cut short"
        ) from None
    except UnicodeEncodeError:
        raise InputError("a \\u escape stands for half a character; remove it") from None
    except ValueError:
        raise InputError("a number has thousands of digits; shorten it") from None
    return record("the document", document)


def _number(text: str) -> float:
    """JSON has one kind of number: machine 7.0 is machine 7."""
    return plain(float(text))


def _without_repeats(pairs: list[tuple[str, Any]]) -> Record:
    result = dict(pairs)
    if len(result) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"an object has the key {shown(key)} twice; keep one")
    return result


def record(
    what: str, value: object, required: Iterable[str] = (), allowed: Collection[str] | None = None
) -> Record:
    """Return a JSON object that has the required keys and, if `allowed` is given, no others."""
    if not isinstance(value, dict):
        raise InputError(f"{what} must be an object {{...}}, not {shown(value)}")
    if allowed is not None:
        for key in value:
            one_of("key", key, allowed)
    if missing := [key for key in required if key not in value]:
        raise InputError(f"{what} lacks {', '.join(map(repr, missing))}; add it")
    return value


def array(what: str, value: object) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{what} must be a list [...], not {shown(value)}")
    return value


def require_known_version(document: Record) -> None:
    version = whole_number("format_version", document.get("format_version"), 1)
    if version > FORMAT_VERSION:
        raise InputError(
            f"format_version {version} is newer than this program, which reads up to "
            f"{FORMAT_VERSION}; run: pip install --upgrade drfjssp_pymoo"
        )


def json_bytes(document: Record) -> bytes:
    """Return a document with a line per item of its lists: short, yet easy to compare."""

    def flat(value: object) -> str:
        return json.dumps(value, ensure_ascii=False)

    def spread(value: object) -> str:
        if not isinstance(value, list):
            return flat(value)
        return "[\n" + ",\n".join(f"    {flat(item)}" for item in value) + "\n  ]"

    lines = (f"  {flat(key)}: {spread(value)}" for key, value in document.items())
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def plain(number: float) -> float:
    """Return 3 for 3.0, so that it is written without decimals."""
    return int(number) if float(number).is_integer() and abs(number) < 1e15 else number
