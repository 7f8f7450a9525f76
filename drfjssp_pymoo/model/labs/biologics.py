"""A lab that tests biologics, whose samples and cells do not keep."""

from dataclasses import replace

from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.labs.site import EARLY, LATE, OFFICE, Route, Site, load_and_unload
from drfjssp_pymoo.model.operations import RELEASE, Operation

_QUALIFIED = 0.7
"""The share of each shift that is trained in a method."""
_FILTER_HOURS = 72  # after the arrival; enough for a weekend
_FILTRATE_HOURS = 96


class _BiologicsLab:
    """The resources of the lab, and the operations of each test."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._teams = [site.workers("Early", 4, EARLY, 32), site.workers("Late", 3, LATE, 36)]
        self._reviewers = site.workers("Senior", 2, OFFICE, 50)
        self._hoods = site.machines("Hood", 2, power=0.4)
        self._incubators = site.machines("Incubator", 1, capacity=8, power=0.02, idle_power=0.2)
        self._readers = site.machines("Reader", 1, power=0.1)
        self._hplc = site.machines("HPLC", 3, power=1.2, idle_power=0.2)
        self._balances = site.machines("Balance", 2)
        self._ovens = site.machines("Oven", 1, capacity=6, power=0.5, idle_power=0.3)
        self._column, self._rack = site.tool("SEC column", 2), site.tool("Rack", 8)

    def route(self, product: str) -> Route:
        """Return a filtration, two or three tests side by side, and a review of them all."""
        others = self._site.rng.sample(
            [self._potency, self._moisture], self._site.rng.randint(1, 2)
        )
        tests = [test(product) for test in (self._purity, *others)]
        ends = [test[-1].name for test in tests]
        staff = [worker for team in self._teams for worker in team]
        filtration = Operation(0.25, self._hoods, self._analysts(), name="Filter")
        return [
            Operation(0.25, workers=staff, name="Log in", family="Log in", max_batch=6),
            replace(filtration, max_gap=_FILTER_HOURS, max_gap_from=[RELEASE]),
            *(operation for test in tests for operation in test),
            Operation(0.5, workers=self._reviewers, name="Review", after=ends),
        ]

    def _analysts(self) -> list[str]:
        return [name for team in self._teams for name in self._site.qualified(team, _QUALIFIED)]

    def _purity(self, product: str) -> Route:
        analysts, duration = self._analysts(), self._site.hours(2, 3)
        run = Operation(
            duration,
            self._hplc,
            analysts,
            load_and_unload(duration, 0.5, 0.25),
            name="SEC",
            can_wait=True,
            handover=True,
            family=f"{product} SEC",
            max_batch=6,
            extra_time=0.5,
            tools=[self._column],
            max_gap=_FILTRATE_HOURS,
            max_gap_from=["Filter"],
        )
        return [Operation(0.25, workers=analysts, name="Dilute", after=["Filter"]), run]

    def _potency(self, product: str) -> Route:
        """Samples that are seeded on one plate stay on it until it is read."""
        site, analysts, size = self._site, self._analysts(), self._site.rng.randint(3, 4)

        def on_plate(step: str, operation: Operation) -> Operation:
            plate = () if step == "Seed" else ("Seed",)
            family = f"{product} {step}"
            return replace(operation, name=step, family=family, max_batch=size, same_batch_as=plate)

        hours = site.rng.choice([18, 20, 24])
        seed = Operation(site.hours(1, 1.5), self._hoods, analysts, after=["Filter"])
        read = Operation(site.hours(0.5, 1), self._readers, analysts, max_gap=8)
        return [
            on_plate("Seed", replace(seed, extra_time=0.25)),
            on_plate("Incubate", Operation(hours, self._incubators, max_gap=1)),
            on_plate("Read", read),
        ]

    def _moisture(self, _: str) -> Route:
        """A witness sees the first weighing, and the second is on the same balance."""
        analysts = self._analysts()
        witnesses = [*self._analysts(), *self._reviewers]
        weigh = Operation(0.25, self._balances, analysts)
        return [
            replace(weigh, name="Weigh", after=["Filter"], helpers=[witnesses]),
            Operation(self._site.hours(3, 5), self._ovens, name="Dry", tools=[self._rack] * 2),
            replace(weigh, name="Reweigh", min_gap=0.5, same_machine_as=["Weigh"]),
        ]


def lab(site: Site) -> Instance:
    routes = _BiologicsLab(site)
    by_product = {product: routes.route(product) for product in site.products()}
    return site.instance(site.arrivals(by_product, "Sample"))
