"""Tables and figures, from made-up outcomes."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

from drfjssp_pymoo.study import outputs
from drfjssp_pymoo.study.analysis import Analysis
from drfjssp_pymoo.study.config import read_config

LABELS = ["=1+1", r"$\frac$", "../x", "_<b>|", "method"]


def analysis(config, values):
    """`values` has one per run, by instance, method and seed; None is a failure."""
    config = read_config(config)
    outcomes = [
        {"status": "failed", "error": "no luck"}
        if value is None
        else {"status": "feasible", "value": value, "seconds": 2, "convergence": [(1, value + 10)]}
        for value in values
    ]
    return Analysis(config, list(zip(config.runs(), outcomes, strict=True)))


def test_means_deviations_and_gaps(configure):
    config = configure('methods = ["ga", "auto"]\nseeds = 2')
    found = analysis(config, [10, 14, 20, None, 0, 0, 2, 4])
    assert found.mean.to_numpy().tolist() == [[12, 20], [0, 3]]
    assert found.deviation.loc["a", "ga"] == pytest.approx(8**0.5)
    assert found.gap.to_numpy().tolist() == [[20, 100], [0, 75]]
    assert found.summary[["failed", "best_on", "rank"]].to_numpy().tolist() == [
        [0, 2, 1],
        [1, 0, 2],
    ]
    curve = found.convergence()["ga"]
    assert (curve.iloc[0], curve.iloc[-1]) == (np.mean([100, 140, 250, 250]), 10)


def test_labels_stay_text(configure, tmp_path):
    methods = ", ".join(f"{{ name = '{label}', algorithm = 'ga' }}" for label in LABELS)
    found = analysis(
        configure(f"methods = [{methods}]\ngroups = '(?P<x>.)(?P<y>.?)'"), range(1, 11)
    )
    out = tmp_path / "deep" / "out"
    outputs.write_outputs(found, out)
    assert {path.parent for path in (tmp_path / "deep").rglob("*.*")} == {out}
    assert list(pd.read_csv(out / "summary.csv")["method"]) == ["'=1+1", *LABELS[1:]]
    assert r"| \_\<b\>\| |" in (out / "tables.md").read_text(encoding="utf-8")
    figures = dict(outputs._figures(found))
    assert len(figures) == 5
    for figure in figures.values():
        texts = [text.get_text() for text in figure.findobj(Text) if not text.get_parse_math()]
        assert all(any(label in text for text in texts) for label in LABELS)


@pytest.mark.parametrize(
    ("values", "compared"),
    [([None] * 4, False), ([1, None, None, 1], False), ([5, 5, 5, None], True)],
)
def test_degenerate_outcomes_give_tables_and_leave_nothing_stale(
    configure, tmp_path, values, compared
):
    found, out = analysis(configure('methods = ["ga", "auto"]'), values), tmp_path / "out"
    out.mkdir()
    (out / "critical-difference.png").touch()
    outputs.write_outputs(found, out)
    assert (out / "critical-difference.png").exists() == compared
    assert pd.read_csv(out / "runs.csv")["error"].count() == values.count(None)
