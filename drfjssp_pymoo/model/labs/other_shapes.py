"""Labs and shops of other shapes than quality control, which use a few rules each."""

from dataclasses import replace
from itertools import permutations

from drfjssp_pymoo.model.changeovers import Changeover
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.labs.site import (
    EARLY,
    LATE,
    OFFICE,
    Route,
    Site,
    load_and_unload,
    weekdays,
)
from drfjssp_pymoo.model.operations import Operation

_DEADLINE_SHARE = 0.15
_DEADLINE_HOURS = 2 * 168  # after the release; enough for an incubation across a weekend
_ASSEMBLY_SHARE = 0.2


def microbiology(site: Site) -> Instance:
    """Plates go into an incubator while they are fresh, and are counted soon after."""
    rng = site.rng
    staff = [*site.workers("Early", 2, EARLY, 28), *site.workers("Late", 2, LATE, 32)]
    hoods, readers = site.machines("Hood", 2, power=0.4), site.machines("Reader", 1, power=0.1)
    incubators = site.machines("Incubator", 2, capacity=12, power=0.02, idle_power=0.2)

    def route() -> Route:
        trained, hours = site.qualified(staff, 0.8), rng.choice([18, 24, 24, 48])
        return [
            Operation(site.hours(0.5, 1), hoods, trained, name="Dilute"),
            Operation(site.hours(0.25, 0.75), hoods, trained, name="Plate", min_gap=0.5, max_gap=4),
            Operation(hours, incubators, name="Incubate", max_gap=2),
            Operation(
                site.hours(0.25, 0.75),
                readers,
                staff,
                name="Count",
                min_gap=0.5,
                max_gap=rng.choice([24, 48, 72]),
            ),
        ]

    jobs = site.arrivals({product: route() for product in site.products()}, "Sample")
    for index, job in enumerate(jobs):
        if rng.random() < _DEADLINE_SHARE:
            jobs[index] = replace(job, deadline=job.release + _DEADLINE_HOURS)
    return site.instance(jobs)


def furnaces(site: Site) -> Instance:
    """Lots pass a bath, a furnace and a gauge several times. Products share the recipes."""
    rng = site.rng
    baths, gauges = site.machines("Bath", 2, power=3), site.machines("Gauge", 2, power=0.5)
    pool = site.machines("Furnace", 4, power=30, idle_power=8)
    recipes = [
        Operation(
            site.hours(4, 10),
            site.qualified(pool, 0.6),
            name=f"Recipe {letter}",
            family=f"Recipe {letter}",
            max_batch=rng.randint(4, 6),
        )
        for letter in "ABCDE"
    ]
    clean = Operation(0.75, baths, name="Clean", family="Clean", max_batch=2)

    def route() -> Route:
        return [
            operation
            for recipe in rng.choices(recipes, k=rng.randint(2, 4))
            for operation in (clean, recipe, Operation(site.hours(0.5, 1), gauges, name="Measure"))
        ]

    return site.instance(site.arrivals({product: route() for product in site.products()}, "Lot"))


def workshop(site: Site) -> Instance:
    """Parts are machined and finished by hand. Some wait for others, which are built into them."""
    rng = site.rng
    teams = [site.workers("Early", 3, EARLY, 26), site.workers("Late", 2, LATE, 30)]
    fitters = site.workers("Fitter", 3, OFFICE, 36)
    pools = {"Turn": site.machines("Lathe", 3, power=9), "Mill": site.machines("Mill", 3, power=12)}
    benches = site.machines("Bench", 3)
    booths = site.machines("Booth", 1, power=6, shifts=weekdays((7, 20)))

    def machining(product: str, name: str) -> Operation:
        hours = site.hours(1, 4)
        return Operation(
            hours,
            site.qualified(pools[name], 0.7),
            [worker for team in teams for worker in site.qualified(team, 0.7)],
            load_and_unload(hours, 0.25, 0.25),
            name=name,
            family=product,
            handover=True,
        )

    def route(product: str) -> Route:
        operations = [machining(product, name) for name in rng.sample(list(pools), 2)]
        operations.append(Operation(site.hours(1, 3), benches, fitters, name="Fit", can_pause=True))
        if rng.random() < 0.5:
            operations.append(Operation(site.hours(0.5, 1.25), booths, teams[0], name="Paint"))
        return operations

    products = site.products()
    changeovers = [
        Changeover(site.hours(0.25, 1.5), machines=pool, from_=before, to=after, attended=True)
        for pool in pools.values()
        for before, after in permutations(products, 2)
    ]
    jobs = site.arrivals({product: route(product) for product in products}, "Order")
    parts: list[str] = []
    for index, job in enumerate(jobs):
        if len(parts) >= 2 and rng.random() < _ASSEMBLY_SHARE:
            jobs[index] = replace(job, after_jobs=[parts.pop(0), parts.pop(0)])
        else:
            parts.append(job.name)
    return site.instance(jobs, changeovers)


def presses(site: Site) -> Instance:
    """Each product has its own die. Two people set it, and the parts return for a second pass."""
    teams = [site.workers("Early", 3, EARLY, 26), site.workers("Late", 2, LATE, 30)]
    staff = [worker for team in teams for worker in team]
    pool, ovens = site.machines("Press", 4, power=20), site.machines("Oven", 1, capacity=4)
    crane, pallet = site.tool("Crane"), site.tool("Pallet", 6)

    def route(product: str) -> Route:
        die, fitting = site.tool(f"Die {product}", is_scaled=False), site.qualified(pool, 0.7)
        draw, trim = site.hours(1, 2), site.hours(0.5, 1)
        return [
            Operation(draw, fitting, staff, [(0, 0.25)], name="Draw", tools=[die], helpers=[staff]),
            Operation(
                site.hours(2, 4), ovens, name="Anneal", tools=[pallet] * site.rng.randint(1, 2)
            ),
            Operation(trim, fitting, staff, name="Trim", same_machine_as=["Draw"]),
            Operation(0.25, workers=staff, name="Load", tools=[crane], helpers=[staff]),
        ]

    routes = {product: route(product) for product in site.products()}
    return site.instance(site.arrivals(routes, "Order"))
