"""Edits of an instance: its own methods, and `dataclasses.replace`."""

import inspect
import pickle
from dataclasses import replace

import pytest
from hypothesis import assume, given

from drfjssp_pymoo import (
    Changeover,
    Fixed,
    InfeasibleError,
    InputError,
    InputWarning,
    Instance,
    Job,
    Machine,
    Mode,
    Operation,
    Worker,
)
from tests.rule_strategies import rule_instances

pytestmark = pytest.mark.filterwarnings("error::drfjssp_pymoo.InputWarning")

ANA, BEN = Worker("Ana", shifts=[(8, 16)], cost=3), Worker("Ben", shifts=[(14, 22)])
HPLC = Machine("HPLC", downtime=[(1, 2)], set_up_for="C8", set_up_at_now="C18")
MODES = [Mode("HPLC", "Ana", 2), Mode("GC", "Ana", 4), Mode("GC", "Ben", 3)]
ASSAY = Operation(modes=MODES, attendance=[(0, 0.5), (1.5, 2)], name="Assay", family="C18")
REVIEW = Operation(1, (), ["Ana", "Ben"], name="Review")
CHANGEOVERS = [
    Changeover(1, machines="HPLC"),
    Changeover(2, machines=["HPLC", "GC"], to="C18"),
    Changeover(3, from_="C8"),
    Changeover(4),
]
LAB = Instance([Job("A", [ASSAY, REVIEW])], [HPLC], [ANA, BEN], changeovers=CHANGEOVERS)


def one_job(*operations, **fields):
    return Instance([Job("A", operations)], **fields)


def test_the_released_signatures():
    methods = LAB.without_resource, LAB.with_resource, LAB.with_durations
    names = [list(inspect.signature(method).parameters) for method in methods]
    assert names == [["resource"], ["resource", "like"], ["duration"]]


def test_a_removed_worker_leaves_the_list_the_modes_and_the_eligible():
    edited = LAB.without_resource("Ana")
    assay, review = edited.jobs[0].operations
    assert (edited.workers, review.workers) == ((BEN,), ("Ben",))
    assert (assay.modes, assay.duration, assay.machines) == ((MODES[2],), 3, ("GC",))
    assert (edited.machines, edited.changeovers) == (LAB.machines, LAB.changeovers)


def test_a_removed_machine_takes_its_changeovers_and_its_families_with_it():
    edited = LAB.without_resource(HPLC)
    assert edited.machines == (Machine("GC"),)
    assert edited.changeovers == (Changeover(2, machines="GC", to="C18"), Changeover(4))


def test_work_that_nobody_else_can_do_is_listed_and_never_becomes_unattended():
    with pytest.raises(InfeasibleError) as raised:
        LAB.without_resource("Ana").without_resource("Ben")
    assert str(raised.value).splitlines() == [
        "no schedule exists without worker Ben:",
        "job A, Assay: no other worker is eligible; add one first",
        "job A, Review: no other worker is eligible; add one first",
    ]


@pytest.mark.parametrize("name", ["M", "Ana", "Ben"])
def test_what_fixed_work_uses_cannot_be_removed(name):
    fixed = Fixed("M", "Ana", 0, attendants=["Ana", "Ben"])
    work = Operation(3, ["M", "N"], ["Ana", "Ben"], [(0, 1), (2, 3)], handover=True, fixed=fixed)
    assert one_job(work).without_resource("N").jobs[0].operations[0].fixed == work.fixed
    with pytest.raises(InfeasibleError, match="operation 1: it is fixed to this"):
        one_job(work).without_resource(name)


def test_a_twin_has_the_modes_the_changeovers_and_the_calendar_but_no_past():
    edited = LAB.with_resource("Twin", like="HPLC")
    assert edited.machines[1] == Machine("Twin", downtime=[(1, 2)], set_up_for="C8")
    assert set(edited.jobs[0].operations[0].modes) == {*MODES, Mode("Twin", "Ana", 2)}
    named = [changeover.machines for changeover in edited.changeovers]
    assert named == [("HPLC", "Twin"), ("HPLC", "Twin", "GC"), (), ()]


def test_a_further_resource_may_bring_its_own_terms():
    oven, eva = Machine("Oven", capacity=2), Worker("Eva")
    edited = LAB.with_resource(oven, like="HPLC").with_resource(eva, like="Ben")
    assert (edited.machines[1], edited.workers[2]) == (oven, eva)
    assert edited.changeovers == LAB.changeovers
    assert edited.jobs[0].operations[1].workers == ("Ana", "Ben", "Eva")


def test_a_name_that_a_machine_and_a_worker_share_needs_its_kind():
    shop = one_job(Operation(1, [1, 2], [1, 2]), changeovers=[Changeover(1, machines=[1])])
    with pytest.raises(InputError, match=r"give Machine\(name\) or Worker\(name\)"):
        shop.without_resource("1")
    edited = shop.without_resource(Worker("1"))
    assert edited.jobs[0].operations == (Operation(1, [1, 2], [2]),)
    assert edited.changeovers == shop.changeovers


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda: LAB.without_resource("Anna"), "Did you mean 'Ana'"),
        (lambda: LAB.without_resource(Machine("Ana")), "unknown machine 'Ana'"),
        (lambda: LAB.with_resource("GC", like="HPLC"), "2 machines are named 'GC'"),
        (lambda: LAB.with_resource("HPLC", like="HPLC"), "2 machines are named 'HPLC'"),
        (lambda: LAB.with_resource("Ben", like="Ana"), "2 workers are named 'Ben'"),
        (lambda: LAB.with_resource(Worker("Eva"), like="HPLC"), "cannot be like machine HPLC"),
        (lambda: LAB.with_durations(lambda job, op: -1), "job A, Assay: the new duration"),
        (lambda: LAB.with_durations(1.2), "must be a function"),
    ],
)
def test_a_wrong_edit_is_refused(edit, message):
    with pytest.raises(InputError, match=message):
        edit()


def test_interventions_modes_and_extra_time_stretch_with_the_duration():
    done = Operation(1, "GC", fixed=Fixed("GC", None, 0))
    assay = replace(ASSAY, max_batch=2, extra_time=0.5, min_gap=1)
    edited = one_job(done, assay).with_durations(lambda job, op: 1.1 * op.duration)
    same, longer = edited.jobs[0].operations
    assert same == done
    assert [mode.duration for mode in longer.modes] == [2.2, 4.4, 3.3]
    assert (longer.attendance, longer.extra_time) == (((0, 0.55), (1.65, 2.2)), 0.55)
    assert longer.min_gap == 1


def test_work_of_no_length_can_be_given_one():
    instant = Operation(0, "M", "W", [(0, 0)], max_batch=2, extra_time=1)
    edited = one_job(instant).with_durations(lambda job, op: 2)
    assert edited.jobs[0].operations == (replace(instant, duration=2),)


def test_members_of_a_batch_must_still_agree():
    member = Operation(1, "M", family="F", max_batch=2)
    batch = Instance([Job("A", [member]), Job("B", [member])])
    with pytest.raises(InputError, match="duration differs from that of job 'A'"):
        batch.with_durations(lambda job, op: 2 if job.name == "B" else 1)


@given(rule_instances())
def test_edits_can_be_undone_under_all_rules(instance):
    assume(instance.resources)
    for resource in instance.resources:
        larger = instance.with_resource("Twin", like=resource)
        assert len(larger.resources) == len(instance.resources) + 1
        assert larger.without_resource("Twin") == instance
    doubled = instance.with_durations(lambda job, op: 2 * op.duration)
    assert doubled.with_durations(lambda job, op: op.duration / 2) == instance


@pytest.mark.parametrize(
    ("fields", "name"),
    [
        ({"workers": [BEN]}, "worker 'Ana'"),
        ({"workers": []}, "worker 'Ana' and 1 more"),
        ({"machines": [HPLC]}, "machine 'GC'"),
    ],
)
def test_a_resource_that_replace_would_bring_back_gets_a_warning(fields, name):
    with pytest.warns(InputWarning, match=f"unlisted {name}.*without_resource") as caught:
        replace(LAB, **fields)
    assert [warning.filename for warning in caught] == [__file__]


def test_a_misspelt_worker_gets_a_warning():
    with pytest.warns(InputWarning, match="worker 'Anna'.*Did you mean 'Ana'") as caught:
        one_job(Operation(1, "M", "Anna"), workers=[ANA, BEN])
    assert [warning.filename for warning in caught] == [__file__]


def test_resources_need_no_entry_where_no_worker_has_one():
    instance = one_job(Operation(1, ["HPLC", "GC"], ["Ana", "Ben"]), machines=[HPLC])
    assert len(replace(instance, now=1).resources) == 4


@pytest.mark.parametrize("old", [ASSAY, Operation(5, "M", "W"), pickle.loads(pickle.dumps(ASSAY))])
def test_replace_derives_again_from_new_modes(old):
    new = replace(old, modes=[Mode("UV", "Eva", 7)])
    assert (new.duration, new.machines, new.workers) == (7, ("UV",), ("Eva",))


@pytest.mark.parametrize("fields", [{"duration": 9}, {"workers": ["Ben"]}])
def test_replace_refuses_what_the_modes_would_overrule(fields):
    with pytest.raises(InputError, match="contradicts the modes"):
        replace(ASSAY, **fields)


def test_the_end_of_fixed_work_follows_a_new_duration_unless_it_waited():
    fixed = Operation(2, "M", "W", can_wait=True, fixed=Fixed("M", "W", 1))
    assert replace(fixed, duration=5).fixed.end == 6
    assert replace(fixed, modes=[Mode("M", "W", 1)]).fixed.end == 2
    assert replace(fixed, can_wait=False, can_pause=True).fixed.end is None
    waited = replace(fixed, fixed=Fixed("M", "W", 1, 9))
    assert replace(waited, duration=5).fixed.end == 9
