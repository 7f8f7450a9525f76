"""The portfolio: who takes which instance, and what happens when CP-SAT fails."""

import sys

import pytest

from drfjssp_pymoo import generate, solve
from drfjssp_pymoo.exact import cp_sat
from drfjssp_pymoo.search import portfolio

DAY = generate(8, flexibility=0.6, seed=2)


@pytest.fixture
def proof_first(monkeypatch):
    """Reach CP-SAT however slow the computer is, and without an earlier proof by the bound."""
    monkeypatch.setattr(portfolio, "PHASES", portfolio.Phases(bound=0, proof=1))


@pytest.mark.usefixtures("proof_first")
def test_auto_goes_on_if_cp_sat_cannot_be_imported(monkeypatch):
    monkeypatch.setitem(sys.modules, cp_sat.__name__, None)
    assert solve(DAY, time_limit=0.5).value <= solve(DAY, method="m-last").value


@pytest.mark.usefixtures("proof_first")
def test_auto_goes_on_if_cp_sat_rejects_a_feasible_instance(monkeypatch):
    def reject(*_, **__):
        raise RuntimeError("CP-SAT rejected the model")

    monkeypatch.setattr(cp_sat, "solve_cp_sat", reject)
    assert solve(DAY, time_limit=0.5).value <= solve(DAY, method="m-last").value
