"""Builds the files that the tests read, in the current folder."""

import io
import warnings
import zipfile
from pathlib import Path

import openpyxl
import pytest

from drfjssp_pymoo import InputError, InputWarning, read

ROOT = Path(__file__).parents[2]
START = "2027-03-01 00:00"  # a Monday


def saved(content, name="lab.csv"):
    path = Path(name)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def folder(**tables):
    Path("lab").mkdir(exist_ok=True)
    for name, text in tables.items():
        saved(text, f"lab/{name}.csv")
    return Path("lab")


def workbook(edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book)
    book.save("lab.xlsx")
    return Path("lab.xlsx")


def parts_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def patched(path, old, new, part="xl/worksheets/sheet1.xml"):
    """Edit a workbook's XML, to get what openpyxl does not write."""
    parts = parts_of(path)
    assert old in parts[part]
    return saved(zipped(parts | {part: parts[part].replace(old, new)}), path)


def refusal(path, **options):
    with pytest.raises(InputError) as caught:
        read(path, **options)
    message = str(caught.value)
    assert all(line.startswith(str(path)) for line in message.splitlines())
    return message


def doubts(path, **options):
    with pytest.warns(InputWarning) as caught:
        read(path, **options)
    return "\n".join(str(warning.message) for warning in caught)


def read_with_doubts(path, **options):
    """Return the instance, and the text of its warnings, which may be empty."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        instance = read(path, **options)
    return instance, "\n".join(str(warning.message) for warning in caught)
