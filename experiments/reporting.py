"""Where and how the benchmarks write their tables."""

from pathlib import Path

import pandas as pd

RESULTS = Path(__file__).parent / "results"


def markdown(table: pd.DataFrame) -> str:
    rows = [table.columns, ["---"] * len(table.columns), *table.itertuples(index=False)]
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in rows)


def publish(name: str, rows: list[dict[str, object]]) -> None:
    text = markdown(pd.DataFrame(rows))
    print(text)
    (RESULTS / f"{name}.md").write_text(text)
