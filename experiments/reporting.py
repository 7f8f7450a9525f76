"""Where the benchmarks put their results."""

import re
from pathlib import Path

import pandas as pd

RESULTS = Path(__file__).parent / "results"
_PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"


def publish(name: str, rows: list[dict[str, object]]) -> None:
    """Print a table, and put it between the markers of that name on the benchmarks page."""
    table = pd.DataFrame(rows)
    lines = [table.columns, ["---"] * len(table.columns), *table.itertuples(index=False)]
    text = "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
    print(text)
    block = re.compile(rf"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    page = block.sub(lambda found: found[1] + text + found[2], _PAGE.read_text(encoding="utf-8"))
    _PAGE.write_text(page, encoding="utf-8")
