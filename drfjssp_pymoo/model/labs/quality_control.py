"""A pharmaceutical quality control lab, with all its rules or with a few."""

from collections.abc import Callable
from dataclasses import replace

from drfjssp_pymoo.model.changeovers import Changeover
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.labs.site import EARLY, LATE, OFFICE, Route, Site, load_and_unload
from drfjssp_pymoo.model.operations import Operation

_QUALIFIED = 0.65
"""The share of the analysts, and of the instruments, that are qualified for a method."""


class _Lab:
    """The resources of the lab, and the operations of each kind of test."""

    def __init__(self, site: Site, *, shared_ovens: bool) -> None:
        self.site = site
        self._teams = [site.workers("Early", 4, EARLY, 30), site.workers("Late", 2, LATE, 34)]
        self._reviewers = site.workers("Senior", 2, OFFICE, 48)
        self._hplc = site.machines("HPLC", 4, power=1.2, idle_power=0.2)
        self._gc = site.machines("GC", 1, power=2.4, idle_power=0.6)
        self._titrators = site.machines("Titrator", 1, power=0.1)
        self._spectrometers = site.machines("IR", 1, power=0.2)
        self._baths = site.machines("Bath", 2, power=1.5)
        if shared_ovens:
            self._benches = site.machines("Bench", 1, capacity=3)
            self._ovens = site.machines("Oven", 1, capacity=4, power=0.5, idle_power=0.3)
        else:
            self._benches, self._ovens = site.machines("Bench", 3), site.machines("Oven", 3)
        self.changeovers = [
            Changeover(site.hours(0.75, 1.25), machines=self._hplc, attended=True),
            Changeover(0.5, machines=self._gc, attended=True),
        ]

    def tests(self, product: str) -> list[Route]:
        """Return the tests of a product: an assay and two or three others, each as a chain."""
        others: list[Callable[[], Route]] = [
            lambda: self._chromatography(product, "Impurities", self._hplc),
            lambda: self._chromatography(product, "Solvents", self._gc),
            lambda: self._by_hand(product, "Water", self._titrators, self.site.hours(0.5, 1)),
            lambda: self._by_hand(product, "Identity", self._spectrometers, 0.5),
            lambda: self._single("Dissolution", self._baths, self.site.hours(2, 3), 0.5),
            lambda: self._single("Drying", self._ovens, self.site.hours(3, 5), 0.25),
        ]
        chosen = self.site.rng.sample(others, self.site.rng.randint(2, 3))
        return [self._chromatography(product, "Assay", self._hplc), *(test() for test in chosen)]

    def side_by_side(self, product: str) -> Route:
        """Return a route whose tests run in parallel, are each reviewed, and end in a release."""
        route, reviews = [], []
        for first, *rest in self.tests(product):
            route += [replace(first, after=()), *rest]
            run = route[-1]
            review = Operation(
                0.5 if rest else 0.25,
                workers=self._reviewers,
                name=f"{run.name} review",
                other_worker_than=[run.name],
                max_batch=run.max_batch,
                extra_time=0.25 if run.max_batch > 1 else 0,
            )
            route.append(review)
            reviews.append(review.name)
        return [*route, Operation(0.25, workers=self._reviewers, name="Release", after=reviews)]

    def _analysts(self) -> list[str]:
        """Return who is trained in a method: some of each shift, and now and then a reviewer."""
        trained = [name for team in self._teams for name in self.site.qualified(team, _QUALIFIED)]
        if self.site.rng.random() < 0.5:
            trained += self.site.qualified(self._reviewers, 0.5)
        return trained

    def _chromatography(self, product: str, test: str, instruments: list[str]) -> Route:
        site, analysts = self.site, self._analysts()
        size, duration = site.rng.randint(5, 8), site.hours(2.5, 3.5)
        preparation = Operation(
            site.hours(0.75, 1.25),
            self._benches,
            analysts,
            name=f"{test} prep",
            max_batch=size,
            extra_time=0.25,
        )
        run = Operation(
            duration,
            site.qualified(instruments, _QUALIFIED),
            analysts,
            load_and_unload(duration, 0.5, 0.25),
            name=test,
            can_wait=True,
            handover=True,
            max_gap=site.rng.choice([8, 24, 24, 48]),
            same_worker_as=[preparation.name],
            family=f"{product} {test}",
            max_batch=size,
            extra_time=site.hours(0.5, 1),
        )
        return [preparation, run]

    def _by_hand(self, product: str, test: str, instruments: list[str], duration: float) -> Route:
        operation = Operation(duration, instruments, self._analysts(), name=test, extra_time=0.25)
        return [
            replace(operation, family=f"{product} {test}", max_batch=self.site.rng.randint(5, 8))
        ]

    def _single(self, test: str, instruments: list[str], duration: float, by_hand: float) -> Route:
        spans = load_and_unload(duration, by_hand, by_hand)
        operation = Operation(duration, instruments, self._analysts(), spans, name=test)
        return [replace(operation, can_wait=True, handover=True)]


def full(site: Site) -> Instance:
    lab = _Lab(site, shared_ovens=True)
    routes = {product: lab.side_by_side(product) for product in site.products()}
    return site.instance(site.arrivals(routes, "Lot"), lab.changeovers)


def reviews(site: Site) -> Instance:
    lab = _Lab(site, shared_ovens=False)
    routes = {
        product: [replace(_untied(op), family="", max_batch=1, extra_time=0) for op in route]
        for product in site.products()
        for route in [lab.side_by_side(product)]
    }
    return site.instance(site.arrivals(routes, "Lot"))


def campaigns(site: Site) -> Instance:
    lab = _Lab(site, shared_ovens=False)
    routes = {
        product: [_untied(operation) for test in lab.tests(product) for operation in test]
        for product in site.products()
    }
    return site.instance(site.arrivals(routes, "Lot"), lab.changeovers)


def _untied(operation: Operation) -> Operation:
    """Return an operation without its hold time, its hand-over and its tie to one analyst."""
    return replace(operation, max_gap=None, handover=False, same_worker_as=())
