"""The container of a workbook: a zip archive of XML parts that link to each other.

ECMA-376 part 2 (Open Packaging Conventions) describes it. A part may have any name, so parts are
found by following links.
"""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple
from urllib.parse import unquote
from xml.parsers import expat

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.limits import MAX_UNPACKED_BYTES, MAX_XML_DEPTH, MAX_XML_ELEMENTS

NOT_A_WORKBOOK = "is not an xlsx workbook; save it as .xlsx, or unpack it"
_START_AFRESH = "copy the tables into a new workbook"
_CHUNK_BYTES = 2**18


class XmlElement(NamedTuple):
    """An element at its end. Tags are stripped of their namespaces."""

    tag: str
    attributes: dict[str, str]
    text: str
    parent: str
    parent_attributes: dict[str, str]


class PartLink(NamedTuple):
    """A link to a part. Its `kind` is the last word of its type, such as "worksheet"."""

    key: str
    kind: str
    part: str


class XlsxPackage:
    """The parts of an archive, read as streams and within the limits on their size."""

    def __init__(self, content: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        self._elements_left = MAX_XML_ELEMENTS
        entries = self._archive.infolist()
        # The sizes are only claims, but zipfile reads no more of a part than it claims.
        if sum(entry.file_size for entry in entries) > MAX_UNPACKED_BYTES:
            limit = f"{MAX_UNPACKED_BYTES // 10**6} MB"
            raise InputError(f"unpacks to more than the limit of {limit}; {_START_AFRESH}")
        if {entry.compress_type for entry in entries} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
            raise InputError(NOT_A_WORKBOOK)
        self._entries = {_canonical(entry.filename): entry for entry in entries}

    def __contains__(self, part: str) -> bool:
        return _canonical(part) in self._entries

    def links(self, part: str = "") -> list[PartLink]:
        """Return the links of a part, or those of the package itself."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        links = []
        for tag, link, *_ in self.elements(listing) if listing in self else ():
            if tag == "Relationship" and link.get("TargetMode") != "External":
                target = posixpath.join(folder, link["Target"].replace("\\", "/"))
                links.append(PartLink(link["Id"], posixpath.basename(link["Type"]), target))
        return links

    def elements(self, part: str) -> Iterator[XmlElement]:
        """Yield a part's elements as they end, so children come before their parent."""
        if part not in self:
            raise LookupError(f"{_canonical(part)} is missing")
        ended: list[XmlElement] = []
        parser = _parser(ended)
        with self._archive.open(self._entries[_canonical(part)]) as file:
            while chunk := file.read(_CHUNK_BYTES):
                parser.Parse(chunk)
                self._elements_left -= len(ended)
                if self._elements_left < 0:
                    raise InputError(f"has too many cells, filled or formatted; {_START_AFRESH}")
                yield from ended
                ended.clear()
        parser.Parse(b"", True)
        yield from ended


def _canonical(name: str) -> str:
    """Return one spelling of a part's name. Names are URIs, in which case does not count."""
    return posixpath.normpath(unquote(name).replace("\\", "/")).lstrip("/").lower()


def _parser(ended: list[XmlElement]) -> "expat.XMLParserType":
    """Return a parser that appends each element to `ended`."""
    opened: list[tuple[str, dict[str, str], list[str]]] = [("", {}, [])]

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(opened) > MAX_XML_DEPTH:
            raise ValueError("nested too deep")
        opened.append((name.rpartition(":")[2], attributes, []))

    def end(_: str) -> None:
        tag, attributes, texts = opened.pop()
        parent, parent_attributes, _texts = opened[-1]
        ended.append(XmlElement(tag, attributes, "".join(texts), parent, parent_attributes))

    def refuse_doctype(*_: object) -> None:
        raise ValueError("a DOCTYPE, whose entities could expand without bound")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: opened[-1][2].append(text)
    parser.StartDoctypeDeclHandler = refuse_doctype
    return parser


@contextmanager
def damage_reported() -> Iterator[None]:
    """Turn whatever a broken archive or part raises into an InputError."""
    try:
        yield
    except InputError:
        raise
    except (
        *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),  # from the archive
        *(expat.ExpatError, LookupError, ValueError, OverflowError),  # from its parts
    ) as error:
        raise InputError(
            f"the workbook is damaged ({str(error)[:80] or 'a part is cut short'}); "
            "open it in a spreadsheet and save it again as .xlsx"
        ) from None
