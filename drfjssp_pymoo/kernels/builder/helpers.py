"""Finding helpers for a run at a given time: a matching of its roles with those who are free.

A role takes its requested helper if that one is free, and else the cheapest. Where nobody is left,
an augmenting path lets other roles take somebody else. Where there is no such path, only a worker
whom that search has found busy can help, which tells the next time that is worth trying.
"""

from drfjssp_pymoo.kernels.builder.availability import available_from
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.runs import helper_use, offsets, role_count, run_length
from drfjssp_pymoo.kernels.builder.state import TRIED, Builder
from drfjssp_pymoo.kernels.eligibility import span_count
from drfjssp_pymoo.kernels.jit import ZERO, inlined, routine
from drfjssp_pymoo.kernels.tables import NEVER

_STARTER = -2  # as a role: it is not to be had for another


@routine
def forget_helpers(builder: Builder) -> None:
    builder.counters[0].matching += 1


@inlined
def is_helping(builder: Builder, worker: int) -> bool:
    """Whether the latest matching has given the worker a role as a helper."""
    notes = builder.helper_notes[worker]
    return notes.matching == builder.counters[0].matching and notes.role >= 0


@routine
def choose_helpers(builder: Builder, head: int, start: int, wait: int, may_wait: bool) -> int:
    """Fill `fit_helpers[TRIED]` for the run from `start` on, whose last intervention waits `wait`.

    Return `wait` if all roles are filled. Otherwise return the next wait to try, or NEVER, and
    lower `fits[TRIED].next_start` to the next start to try.
    """
    _begin(builder, head, start, wait, may_wait)
    starter = builder.helper_notes[builder.fits[TRIED].worker]
    starter.matching, starter.role = builder.counters[0].matching, _STARTER
    op_type = builder.rules.ops[head].op_type
    n_roles = role_count(builder, op_type)
    for role in range(n_roles * builder.terms[0].names_attendants):
        named = builder.requested_attendants[helper_use(builder, head, role)]
        row = builder.rules.roles[builder.rules.op_types[op_type].first_role + role]
        for worker in builder.rules.links[row.start : row.end]:
            if worker == named and _is_free(builder, worker):
                builder.fit_helpers[TRIED, role], builder.helper_notes[worker].role = worker, role
    return wait if _fill(builder, n_roles) else builder.staffing[0].next_wait


@routine
def first_staffed_start(builder: Builder, head: int, start: int, latest: int) -> int:
    """A start before which the run lacks people, whoever starts it; NEVER if after `latest`.

    This spares each eligible worker the same walk through time.
    """
    op_type, tried = builder.rules.ops[head].op_type, builder.fits[TRIED]
    row = builder.shop.op_types[op_type]
    if row.can_wait or row.shortest < row.longest or builder.rules.op_types[op_type].handover:
        return start
    tried.duration = row.shortest
    latest = min(latest, max(start, builder.totals[0].horizon) + builder.shop.week)
    while start <= latest:
        tried.next_start = NEVER
        _begin(builder, head, start, ZERO, row.can_wait > 0)
        if _fill(builder, role_count(builder, op_type) + 1):
            return start
        start = tried.next_start
    return NEVER


@routine
def _begin(builder: Builder, head: int, start: int, wait: int, may_wait: bool) -> None:
    forget_helpers(builder)
    staffing = builder.staffing[0]
    staffing.head, staffing.start, staffing.wait, staffing.may_wait = head, start, wait, may_wait
    for role in range(builder.fit_helpers.shape[1]):
        builder.fit_helpers[TRIED, role] = NONE


@routine
def _fill(builder: Builder, n_roles: int) -> bool:
    for role in range(n_roles):
        if builder.fit_helpers[TRIED, role] == NONE and not _augment(builder, role):
            return False
    return True


@routine
def _augment(builder: Builder, open_role: int) -> bool:
    """Search breadth first, through the roles whose helpers could fill one that is reached."""
    rules, notes, counters = builder.rules, builder.helper_notes, builder.counters[0]
    staffing, queue, n_machines = builder.staffing[0], builder.role_queue, builder.shop.n_machines
    first_role = rules.op_types[rules.ops[staffing.head].op_type].first_role
    counters.path += 1
    queue[0], n_queued, next_start, next_wait = open_role, 1, NEVER, NEVER
    for index in range(len(queue)):
        if index == n_queued:
            break
        row, best, best_price = rules.roles[first_role + queue[index]], NONE, float(NEVER)
        for worker in rules.links[row.start : row.end]:
            own, price = notes[worker], builder.prices[n_machines + worker]
            if own.path == counters.path or price >= best_price:
                continue
            own.path, own.reached_from = counters.path, queue[index]
            if _is_free(builder, worker):
                best, best_price = worker, price
            elif own.role >= 0:
                queue[n_queued], n_queued = own.role, n_queued + 1
            elif own.role == NONE and own.start > staffing.start:
                next_start = min(next_start, own.start)
            elif own.role == NONE:
                next_wait = min(next_wait, own.wait)
        if best != NONE:
            while best != NONE:
                role = notes[best].role = notes[best].reached_from
                best, builder.fit_helpers[TRIED, role] = builder.fit_helpers[TRIED, role], best
            return True
    builder.fits[TRIED].next_start = min(builder.fits[TRIED].next_start, next_start)
    staffing.next_wait = next_wait
    return False


@inlined
def _is_free(builder: Builder, worker: int) -> bool:
    """Whether the worker has no role yet, and can attend every intervention."""
    notes, staffing = builder.helper_notes[worker], builder.staffing[0]
    if notes.matching != builder.counters[0].matching:
        _look_up(builder, worker)
    return notes.role == NONE and notes.start == staffing.start and notes.wait == staffing.wait


@routine
def _look_up(builder: Builder, worker: int) -> None:
    """Note how far the start, or else the wait, must be put off before the worker can help."""
    notes, staffing, counters = (
        builder.helper_notes[worker],
        builder.staffing[0],
        builder.counters[0],
    )
    notes.matching, notes.role = counters.matching, NONE
    notes.start, notes.wait = staffing.start, staffing.wait
    resource, duration = builder.shop.n_machines + worker, builder.fits[TRIED].duration
    if builder.resource_notes[resource].cannot_attend == counters.stamp:
        notes.start = NEVER
        return
    op_type = builder.rules.ops[staffing.head].op_type
    length, count = run_length(builder, staffing.head, duration), span_count(builder.shop, op_type)
    for index in range(count):
        begin, end = offsets(builder, op_type, index, duration, length)
        waits = staffing.may_wait and index == count - 1
        due = staffing.start + begin + (staffing.wait if waits else 0)
        free = available_from(builder, resource, due, end - begin)
        if free == NEVER or (free > due and not waits):
            notes.start = NEVER if free == NEVER else free - begin
            return
        notes.wait += free - due
