"""Our runs of the paper's methods beside the published means.

python -m experiments.against_paper DATA
"""

import sys
from pathlib import Path

import pandas as pd

from experiments.reporting import RESULTS, publish

METHODS = ("m-last", "m-last-tabu", "ga", "m-last-ga")


def main(data: Path) -> None:
    ours = pd.read_csv(RESULTS / "paper" / "mean.csv", index_col=0)
    published = pd.read_csv(data / "qc54-published.csv", index_col=0)
    jobs = published.index.str.extract(r"_j(\d+)_", expand=False).astype(int)
    rows: list[dict[str, object]] = []
    for method in METHODS:
        excess = 100 * (ours[method][published.index] / published[method.replace("-", "_")] - 1)
        means = {f"{n} jobs, %": f"{mean:+.2f}" for n, mean in excess.groupby(jobs).mean().items()}
        rows.append({"above the paper's mean": f"`{method}`", **means})
    publish("against-paper", rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
