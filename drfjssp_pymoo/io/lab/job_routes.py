"""Which route each job takes: its own, its product's, or one made of the methods that it lists."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from drfjssp_pymoo.io.lab import pieces
from drfjssp_pymoo.io.lab.headers import LabTables
from drfjssp_pymoo.io.lab.methods import Methods, Part, adopt_placeholders, terms_in
from drfjssp_pymoo.io.lab.routes import Route
from drfjssp_pymoo.io.lab.typos import Lookalikes
from drfjssp_pymoo.io.log import shown
from drfjssp_pymoo.io.spreadsheet.columns import folded
from drfjssp_pymoo.io.spreadsheet.table import Row, carried, name
from drfjssp_pymoo.model.operations import Operation

_Built = tuple[Route, Sequence[Operation]]


class JobRoutes:
    """Create it before the rows of `jobs` are read.

    Args:
        routes: Those of `operations`, by the job or the product, as `key` says.
        build: Returns the operations of a route for a quantity; none if there is an error.

    Attributes:
        products: The rows of the table `products`, by product.
    """

    def __init__(
        self,
        tables: LabTables,
        routes: Mapping[str, Route],
        methods: Methods,
        key: str,
        build: Callable[[Route, Fraction | None], list[Operation]],
    ) -> None:
        self._routes, self._methods, self._key, self._build = routes, methods, key, build
        self._unused = dict(routes), dict(methods.routes)
        self._joined: dict[object, _Built] = {}
        self._columns = {
            title: adopt_placeholders(tables[title], methods.placeholders)
            for title in ("products", "jobs")
            if title in tables
        }
        self._check_placeholders()
        self.products: dict[str, list[Row]] = defaultdict(list)
        for row in carried(tables["products"].rows(), "product") if "products" in tables else ():
            if (product := row.need("product", name)) is not None:
                self.products[product].append(row)
        self._of_product = {own: self._listed(rows) for own, rows in self.products.items()}
        self._lookalikes: Lookalikes | None = None

    def _check_placeholders(self) -> None:
        known = {"product", "job"}.union(*self._columns.values())
        for unknown in sorted(
            own for own in self._methods.placeholders if folded(own) not in known
        ):
            rows = (
                row for own in self._methods.routes.values() for step in own.rows for row in step
            )
            row = next(row for row in rows if f"{{{unknown}}}" in row.text("family"))
            lack = f"neither jobs nor products has a column {shown(unknown)}"
            row.error("family", f"{lack}; add it, or write {{product}}")

    def _listed(self, rows: Sequence[Row]) -> list[str]:
        listed: list[str] = []
        for row in rows:
            for method in row.get("methods", self._methods.listed) or ():
                if method in listed:
                    once = f"{shown(method)} is listed twice, but is done once"
                    row.warning("methods", f"{once}; give each replicate a job of its own")
                listed.append(method)
        return listed

    def of_job(self, job: str, product: str, rows: Sequence[Row]) -> _Built | None:
        """Return a job's route and operations; None if there is an error, which is recorded."""
        owner, quantity = job if self._key == "job" else product, _quantity(rows)
        own, has_list = self._routes.get(owner), any("methods" in row.cells for row in rows)
        listed = self._listed(rows) if has_list else self._of_product.get(product, [])
        if not (
            own
            or listed
            or has_list
            or any("methods" in r.cells for r in self.products.get(product, ()))
        ):
            self._report_lack(owner, rows[-1])
            return None
        self._unused[0].pop(owner, None)
        first, others, last = self._methods.stages(listed)
        if own and not (first or others or last):
            return own, self._build(own, quantity)
        terms = {
            "product": product,
            "job": job * ("job" in map(folded, self._methods.placeholders)),
        }
        terms |= terms_in(self.products.get(product, ()), self._columns.get("products", {}))
        terms |= terms_in(rows, self._columns.get("jobs", {}))
        key = id(own), tuple(others), quantity, tuple(terms.items())
        if key not in self._joined:
            middle = [Part("", own, self._build(own, quantity))] if own else []
            middle += [self._part(method, quantity) for method in others]
            before, after = ([[self._part(m, quantity)] for m in ends] for ends in (first, last))
            stages = [*before, middle, *after]
            if not all(part.operations for stage in stages for part in stage) or not any(stages):
                return None
            self._joined[key] = self._methods.joined(stages, terms)
        return self._joined[key]

    def _part(self, method: str, quantity: Fraction | None) -> Part:
        self._unused[1].pop(method, None)
        route = self._methods.routes[method]
        return Part(method, route, self._build(route, quantity))

    def _report_lack(self, owner: str, row: Row) -> None:
        column = self._key if self._key in row.table else "methods"
        if column not in row.cells:
            row.need(column, name)
        elif owner:  # or its cell has had its error
            self._lookalikes = self._lookalikes or Lookalikes([*self._routes, *self.products])
            close = None if owner in self.products else self._lookalikes.of(owner)
            what = "operations" if self._routes else "methods"
            remedy = f"did you mean {shown(close)}?" if close else "add them, or correct it"
            row.error(column, f"{column} {shown(owner)} has no {what}; {remedy}")

    def check_unused(self) -> None:
        """Check the routes that no job follows, and name those of products as unread."""
        for route in (*self._unused[0].values(), *self._unused[1].values()):
            self._build(route, Fraction(1))
        for owner, route in self._unused[0].items():
            first = route.rows[0][0]
            first.table.skip(first.number, owner, "and the rest of a product that no job has")


def _quantity(rows: Sequence[Row]) -> Fraction | None:
    """Return the job's quantity. A row of `operations` may still have its own."""
    given = (row.get("quantity", pieces.quantity) for row in reversed(rows))
    return next((own for own in given if own is not None), None)
