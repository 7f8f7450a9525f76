from pathlib import Path

import pytest

from drfjssp_pymoo import InputError, generate_lab, read, solve
from drfjssp_pymoo.cli.main import main
from drfjssp_pymoo.model.features import BASIC, Feature
from drfjssp_pymoo.model.labs import SHAPES


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_has_a_schedule_and_depends_on_its_seed_alone(shape):
    lab = generate_lab(20, shape=shape, seed=1)
    assert lab == generate_lab(20, shape=shape, seed=1)
    assert lab.jobs != generate_lab(20, shape=shape, seed=2).jobs
    assert len(solve(lab, method="m-last").schedule) == lab.n_operations


def test_the_shapes_differ_and_together_use_every_rule():
    rules = [generate_lab(shape=shape).features - BASIC for shape in SHAPES]
    assert len(set(rules)) == len(SHAPES)
    assert frozenset.union(*rules) == set(Feature) - BASIC - {Feature.OUT_OF_ORDER}


def test_staff_and_machines_grow_with_the_jobs():
    small, large = generate_lab(60), generate_lab(240)
    assert (len(large.workers), len(large.machines)) == (
        4 * len(small.workers),
        4 * len(small.machines),
    )
    assert len(generate_lab(240, scale=1).workers) == len(small.workers)
    with pytest.raises(InputError, match="Did you mean 'workshop'"):
        generate_lab(shape="workshops")


def test_the_command_writes_the_same_lab(tmp_path, capsys):
    path = tmp_path / "lab.json"
    assert main(["generate", "--lab", "workshop", "--jobs", "9", "--out", str(path)]) == 0
    assert read(path) == generate_lab(9, shape="workshop")
    assert main(["generate", "--lab", "--workers", "3"]) == main(["generate", "--scale", "2"]) == 2
    assert "--lab does not take --workers" in capsys.readouterr().err


def test_the_example_week_has_a_schedule():
    week = read(Path(__file__).parents[2] / "problems" / "campaign_week")
    assert solve(week, method="m-last").schedule.changeovers()
