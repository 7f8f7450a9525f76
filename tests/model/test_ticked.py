"""The instance in ticks, under the rules of a real lab."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drfjssp_pymoo import (
    Assignment,
    Changeover,
    Fixed,
    InfeasibleError,
    InputWarning,
    Instance,
    Job,
    Machine,
    Operation,
    Schedule,
    Worker,
    check,
)
from drfjssp_pymoo.model.ticked import (
    NO_MACHINE,
    UNATTENDED,
    Arc,
    Calendar,
    Placement,
    TickedInstance,
)
from drfjssp_pymoo.model.ticked.calendar import repeating_windows
from tests.model.test_rule_checker import LAB, ROWS
from tests.rule_strategies import rule_instances


def test_links_are_by_operation_number_and_those_on_people_hold_both_ways():
    ticked = TickedInstance(LAB)
    assert ticked.predecessors[:6] == ((), (0,), (1,), (), (), (4,))
    assert ticked.same_worker[:6] == ((1,), (0,), (), (), (5,), (4,))
    assert ticked.other_worker[:3] == ((), (2,), (1,))
    assert (ticked.jobs[2].after_jobs, ticked.operations[2].machines) == ((3,), (NO_MACHINE,))
    assert [op.batch_key for op in ticked.operations[:6]] == [0, 1, -1, -1, 0, 1]


def test_placements_give_the_schedule_back_with_batches_labelled_by_start():
    ticked, labels = TickedInstance(LAB), {"one": "B1", "two": "B2", None: None}
    again = ticked.schedule(map(ticked.placement, ROWS.values()))
    assert [row.batch for row in again] == [labels[row.batch] for row in ROWS.values()]
    assert [row.attendants for row in again] == [row.attendants for row in ROWS.values()]


@given(rule_instances())
def test_the_tables_of_changeovers_agree_with_the_checkers_lookup(instance):
    ticked = TickedInstance(instance)
    families = list(enumerate(ticked.families))
    for (m, machine), (a, before), (b, after) in product(
        enumerate(instance.machines), families, families
    ):
        time, attended = instance.changeover_index.between(machine.name, before, after)
        assert ticked.changeover(m, a, b) == (ticked.grid.up(time), attended and time > 0)


def test_a_fixed_batch_gets_its_end_and_blocks_its_resources_once():
    fixed = Fixed("M", "W", 1, batch="x")
    run = Operation(2, "M", "W", [(1, 2)], family="f", max_batch=3, extra_time=1, fixed=fixed)
    machines, changeovers = [Machine("M", set_up_for="g")], [Changeover(3, attended=True)]
    jobs = [Job(name, [run]) for name in "ABC"]
    ticked = TickedInstance(Instance(jobs, machines, now=2, changeovers=changeovers))
    assert {op.fixed for op in ticked.operations} == {Placement(0, 0, 1, 5, batch=0)}
    assert (ticked.machine_calendars[0].blocked, ticked.worker_calendars[0].blocked) == (
        [(1, 5)],
        [(4, 5)],
    )
    assert ticked.past_changeovers == [(0, 3)]


def test_a_batch_on_a_rounded_grid_ends_when_it_truly_does():
    run = Operation(2**0.5, "M", family="f", max_batch=3, extra_time=3**0.5)
    with pytest.warns(InputWarning, match="no common step"):
        ticked = TickedInstance(Instance([Job(name, [run], due=5**0.5) for name in "ABC"]))
    own = ticked.operations[0]
    placed = Placement(0, UNATTENDED, 0, own.shortest + 2 * own.extra_time, batch=0)
    assert ticked.schedule([placed] * 3).value("makespan") == round(2**0.5 + 2 * 3**0.5, 8)


def shop(operation, machine=(), early=(), late=()):
    workers = [Worker("Early", shifts=early), Worker("Late", shifts=late)]
    return Instance([Job("J", [operation])], [Machine("M", shifts=machine)], workers)


LOADED = Operation(10, "M", ["Early", "Late"], [(0, 1), (9, 10)], name="turn")
TWO_SHIFTS = {"early": [(0, 6)], "late": [(8, 14)]}


@pytest.mark.parametrize(
    ("instance", "words"),
    [
        (shop(Operation(2, "M", "Early"), [(8, 16)], [(0, 9)]), "M and of Early never meet"),
        (shop(Operation(9, "M"), [(8, 16)]), "longest shift of M is 8 h"),
        (shop(Operation(2, "M", "Early", can_pause=True), [(8, 16)], [(0, 8)]), "can_pause"),
        (shop(Operation(1e6, "M", can_pause=True), [(8, 16)]), "too seldom"),
        (shop(LOADED, **TWO_SHIFTS), r"turn cannot.*set handover to yes"),
        (shop(Operation(2, "M", "Early", can_wait=True), [(0, 8)], [(7, 16)]), "never meet"),
    ],
)
def test_an_operation_that_no_shifts_admit_is_refused_with_its_rule(instance, words):
    with pytest.raises(InfeasibleError, match=f"job J, .*{words}"):
        TickedInstance(instance)


def test_a_worker_who_cannot_start_stays_for_the_hand_over():
    operation = Operation(10, "M", ["Early", "Late"], LOADED.attendance, handover=True)
    (ticked,) = TickedInstance(shop(operation, **TWO_SHIFTS)).operations
    assert (ticked.worker_options, ticked.never_alone) == ((((0, 10), (1, 10)),), {(0, 1)})


def test_a_mode_stays_if_only_a_longer_batch_fits():
    operation = Operation(3, "M", "Early", [(0, 1), (2, 3)], family="f", max_batch=2, extra_time=3)
    (ticked,) = TickedInstance(shop(operation, early=[(0, 1), (5, 6)])).operations
    assert ticked.never_alone == {(0, 0)}


short_shifts = st.lists(
    st.tuples(st.integers(0, 8), st.integers(1, 4)), min_size=1, max_size=2
).map(lambda shifts: [(start, start + length) for start, length in shifts])


@given(short_shifts, short_shifts, short_shifts, st.booleans(), st.booleans(), st.booleans())
def test_an_operation_is_refused_only_if_the_checker_refuses_every_place(
    machine, early, late, has_hours, handover, can_wait
):
    flags = {"handover": handover, "can_wait": can_wait}
    operation = Operation(3, "M", ["Early", "Late"], [(0, 1), (2, 3)], **flags)
    instance = shop(operation, [(a, b + 2) for a, b in machine] if has_hours else (), early, late)
    delays = [*range(12), *range(154, 168)] if can_wait else [0]
    rows = (
        Assignment("J", 1, "M", team[0], start, start + 3 + delay, attendants=team)
        for start, delay, team in product(range(12), delays, product(["Early", "Late"], repeat=2))
    )
    if any(not check(instance, [row]) for row in rows):
        TickedInstance(instance)
    else:
        with pytest.raises(InfeasibleError):
            TickedInstance(instance)


@given(short_shifts, st.integers(-20, 30), st.integers(1, 6))
def test_a_calendar_answers_as_a_list_of_ticks_does(shifts, time, length):
    week = 10
    calendar = Calendar(week, repeating_windows(shifts, week))
    on = {tick % week for start, end in shifts for tick in range(start, end)}
    fitting = (
        t for t in range(time, time + week) if all((t + k) % week in on for k in range(length))
    )
    first = next(fitting, None)
    assert calendar.on_shift_from(time, length) == first
    assert calendar.is_on_shift(time, time + length) == (first == time)
    ticks = [t for a, b in calendar.shifts_between(time, time + 25) for t in range(a, b)]
    assert ticks == [t for t in range(time, time + 25) if t % week in on]


def test_a_fixed_operation_that_pauses_gets_its_end():
    operation = Operation(3, "M", can_pause=True, fixed=Fixed("M", None, 1))
    ticked = TickedInstance(shop(operation, [(0, 2), (5, 9)]))
    expected = Schedule(ticked.instance, [Assignment("J", 1, "M", None, 1, 7)])
    assert ticked.schedule([ticked.operations[0].fixed]) == expected


def test_order_and_gaps_are_lowered_to_arcs_in_topological_order():
    tests = [Operation(1, "M", after=()), Operation(1, "M", after=())]
    route = [
        Operation(1, "M", after=[2, 3], min_gap=2, max_gap=5),
        Operation(1, "M", after=(), max_gap=7),
        Operation(1, "M"),
    ]
    jobs = [Job("A", route, release=3, after_jobs=["B"]), Job("B", tests, release=1)]
    ticked = TickedInstance(Instance(jobs))
    assert ticked.last_operations == ((0,), (3, 4))
    assert ticked.arcs == [
        Arc((), 3, 0, None, release=1),
        Arc((), 4, 0, None, release=1),
        Arc((3, 4), 1, 0, 7, release=3),
        Arc((1,), 2, 0, None),
        Arc((1,), 0, 2, 5),
        Arc((2,), 0, 2, 5),
    ]


@given(rule_instances(), st.randoms(use_true_random=False))
def test_the_arcs_fault_the_same_jobs_as_the_checker(instance, rng):
    ticked, placements = TickedInstance(instance), []
    for operation in ticked.operations:
        start, (worker, duration) = ticked.now + rng.randrange(12), operation.worker_options[0][0]
        free = Placement(operation.machines[0], worker, start, start + duration)
        placements.append(operation.fixed or free)
    rows, broken = ticked.assignments(placements), set()
    for before, after, min_lag, max_lag, release in ticked.arcs:
        lag = placements[after].start - max([release, *(placements[n].end for n in before)])
        if lag < min_lag or (max_lag is not None and lag > max_lag):
            broken.add((rows[after].job, rows[after].operation))
    kinds = ("release", "precedence", "after_jobs", "min_gap", "max_gap")
    faulted = {(v.job, v.operation) for v in check(instance, rows) if v.kind in kinds}
    # A job that is out of order itself need not end with its last operations.
    unclear = {job.name for job in instance.jobs if {j for j, _ in broken} & {*job.after_jobs}}
    broken, faulted = ({key for key in own if key[0] not in unclear} for own in (broken, faulted))
    assert broken <= faulted  # the checker also holds later operations against the release
    assert {job for job, _ in broken} == {job for job, _ in faulted}
