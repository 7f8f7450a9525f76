"""Builds workbooks from their XML, to get what only other programs write."""

from xml.sax.saxutils import quoteattr

from tests.io.files import saved, zipped

TRANSITIONAL = (
    "http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
)
STRICT = (
    "http://purl.oclc.org/ooxml/spreadsheetml/main",
    "http://purl.oclc.org/ooxml/officeDocument/relationships",
)
SHEET = "xl/worksheets/sheet1.xml"


def text(value, attributes=""):
    return f'<c t="inlineStr" {attributes}><is><t>{value}</t></is></c>'


def number(value, attributes='s="1"'):
    return f"<c {attributes}><v>{value}</v></c>"


def row(*cells, attributes=""):
    """Cells are XML, or else plain text."""
    content = "".join(cell if cell.startswith("<") else text(cell) for cell in cells)
    return f"<row {attributes}>{content}</row>"


HEADER = row("job", "duration", "machines", "due")


def links(relations, **targets):
    listed = "".join(
        f'<Relationship Id="{kind}" Type="{relations}/{kind}" Target="{target}"/>'
        for kind, target in targets.items()
    )
    namespace = "http://schemas.openxmlformats.org/package/2006/relationships"
    return f'<Relationships xmlns="{namespace}">{listed}</Relationships>'


def parts(rows, *, code="General", strings="", book="", sheet="", table="", flavour=TRANSITIONAL):
    """Return the parts of a workbook of one sheet.

    `code` is the format of style 1, or a built-in number. `book` and `sheet` are further XML
    within those parts, and `table` holds the attributes of an Excel table.
    """
    main, relations = flavour
    head = f'xmlns="{main}" xmlns:r="{relations}"'
    own = f'<numFmt numFmtId="164" formatCode={quoteattr(code)}/>' if isinstance(code, str) else ""
    return {
        "_rels/.rels": links(relations, officeDocument="xl/workbook.xml"),
        "xl/workbook.xml": f"<workbook {head}><sheets>"
        f'<sheet name="operations" sheetId="1" r:id="worksheet"/></sheets>{book}</workbook>',
        "xl/_rels/workbook.xml.rels": links(
            relations,
            worksheet="worksheets/sheet1.xml",
            styles="styles.xml",
            sharedStrings="sharedStrings.xml",
        ),
        "xl/styles.xml": f"<styleSheet {head}><numFmts>{own}</numFmts><cellXfs>"
        f'<xf numFmtId="0"/><xf numFmtId="{164 if own else code}"/></cellXfs></styleSheet>',
        "xl/sharedStrings.xml": f"<sst {head}>{strings}</sst>",
        SHEET: f"<worksheet {head}><sheetData>{rows}</sheetData>{sheet}</worksheet>",
        "xl/worksheets/_rels/sheet1.xml.rels": links(relations, table="../tables/table1.xml"),
        "xl/tables/table1.xml": f"<table {head} {table}><tableColumns/></table>",
    }


def saved_parts(parts):
    return saved(zipped(parts), "lab.xlsx")


def one_operation(duration="1", due="", job="J", **options):
    """Save a workbook of one operation, from the XML of its cells."""
    return saved_parts(parts(HEADER + row(job, duration, "M", due), **options))
