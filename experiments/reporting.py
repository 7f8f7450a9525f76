"""Where the benchmarks put their results."""

import re
from pathlib import Path

import pandas as pd

RESULTS = Path(__file__).parent / "results"
_PAGE = RESULTS / "README.md"

Table = list[dict[str, object]]


def show(rows: Table) -> str:
    """Print a table as Markdown, and return that."""
    table = pd.DataFrame(rows)
    lines = [table.columns, ["---"] * len(table.columns), *table.itertuples(index=False)]
    text = "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
    print(text)
    return text


def publish(name: str, rows: Table) -> None:
    """Print a table, and put it between the markers of that name on the page of results."""
    text = show(rows)
    block = re.compile(rf"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    page = block.sub(lambda found: found[1] + text + found[2], _PAGE.read_text(encoding="utf-8"))
    _PAGE.write_text(page, encoding="utf-8")
