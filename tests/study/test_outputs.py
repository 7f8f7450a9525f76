"""Tables and figures, from made-up outcomes."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

from drfjssp_pymoo import generate, write
from drfjssp_pymoo.study import outputs
from drfjssp_pymoo.study.analysis import Analysis
from drfjssp_pymoo.study.config import read_config

NONE = object()
LABELS = ["=1+1", r"$\frac$", "../x", "_<b>|", "method"]


def analysis(config, values):
    """`values` go by instance, method and seed. None is a failure, and NONE no schedule."""
    config = read_config(config)
    outcomes = [
        {"status": "failed", "error": "no luck"}
        if value is None
        else {"status": "no_schedule", "error": "too late", "seconds": 2}
        if value is NONE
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


def test_a_run_without_a_schedule_counts_as_the_worst(configure, tmp_path):
    config = configure('methods = ["ga", "auto"]\nseeds = 2')
    found = analysis(config, [10, NONE, 12, 14, NONE, NONE, 5, 5])
    assert found.mean.loc["a"].tolist() == [10, 13]
    assert found.gap.to_numpy().tolist() == [[70, 30], [100, 0]]
    assert found.summary[["failed", "no_schedule", "best_on", "rank"]].to_numpy().tolist() == [
        [0, 3, 0, 2],
        [0, 0, 2, 1],
    ]
    outputs.write_outputs(found, tmp_path / "out")
    page = (tmp_path / "out" / "tables.md").read_text(encoding="utf-8")
    assert "| a | 10 (no schedule in 1 run) | **13 ± 1.414** |" in page
    assert "| b | no schedule in 2 runs | **5 ± 0** |" in page


def test_fronts_have_their_instances_units_and_no_front_has_no_volume(configure, tmp_path):
    write(replace(generate(3), unit="min"), tmp_path / "b.json")
    text = 'methods = ["nsga2", "spea2"]\nobjectives = ["makespan", "worker_imbalance"]'
    config = read_config(configure(text))
    front = {"status": "feasible", "seconds": 1, "front": [[1, 2], [2, 1]]}
    outcomes = [front, {"status": "no_schedule", "error": "too late", "seconds": 1}, front, front]
    found = Analysis(config, list(zip(config.runs(), outcomes, strict=True)))
    assert found.gap.to_numpy().tolist() == [[0, 100], [0, 0]]
    panels = dict(outputs._figures(found))["fronts.png"].axes
    assert [(axes.get_xlabel(), axes.get_ylabel()) for axes in panels] == [
        ("Makespan (h)", "Worker imbalance (h)"),
        ("Makespan (min)", "Worker imbalance (min)"),
    ]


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
    [
        ([None] * 4, False),
        ([1, None, None, 1], False),
        ([5, 5, 5, None], True),
        ([NONE] * 4, False),
    ],
)
def test_degenerate_outcomes_give_tables_and_leave_nothing_stale(
    configure, tmp_path, values, compared
):
    found, out = analysis(configure('methods = ["ga", "auto"]'), values), tmp_path / "out"
    out.mkdir()
    (out / "critical-difference.png").touch()
    outputs.write_outputs(found, out)
    assert (out / "critical-difference.png").exists() == compared
    assert pd.read_csv(out / "runs.csv")["error"].count() == values.count(None) + values.count(NONE)
