"""All that follows from the declaration of a rule's field, for every field that is declared.

After changing a declaration, update the manual with: python -m tests.model.test_declarations
"""

import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from drfjssp_pymoo import InputError, Instance, Job, Operation, read, write
from drfjssp_pymoo.io.lab.template_text import HELP
from drfjssp_pymoo.io.round_trip import losses
from drfjssp_pymoo.model.rules import TIMES, Kind, rules_of
from drfjssp_pymoo.model.ticked import TickedInstance

MANUAL = Path(__file__).parents[2] / "docs/formats.md"
TABLE = re.compile(r"(?<=<!-- Generated from the declarations\. -->\n)(\|.*\n)*")
TABLES = {Operation: "operations", Job: "jobs"}
TEMPLATE_TABLES = TABLES | {Operation: "methods"}
SAMPLES = {
    Kind.FLAG: True,
    Kind.FAMILY: "Assay",
    Kind.BATCH_SIZE: 3,
    Kind.RATE: 2.5,
    Kind.DURATION: 0.25,
    Kind.MOMENT: 40.25,
    Kind.OPERATIONS: ("First",),
    Kind.JOBS: ("A",),
    Kind.TOOLS: "Column + Rack",
    Kind.ROLES: "V|W",
}
NEEDS = {"max_gap_from": {"max_gap": 9}}
"""What a field makes no sense without."""


def declared(wanted=lambda rule: True):
    cases = [(o, name, rule) for o in TABLES for name, rule in rules_of(o).items() if wanted(rule)]
    assert cases
    return pytest.mark.parametrize(("owner", "name", "rule"), cases, ids=[c[1] for c in cases])


def lab(owner=None, **given):
    """Two jobs of one product. The fields go to the second job, or to its last operation."""
    route = [Operation(1, "M", ["V", "W"], name=name) for name in ("First", "Second", "Third")]
    last = replace(route[-1], **given) if owner is Operation else route[-1]
    second = Job("B", [*route[:-1], last], product="P", **(given if owner is Job else {}))
    return Instance([Job("A", route, product="P"), second])


def reference_table():
    lines = ["| Column | Table | Write | Meaning | Batch |", "|---|---|---|---|---|"]
    for owner, table in TABLES.items():
        for name, rule in rules_of(owner).items():
            agree = "agree" if rule.shared_by_batch else ""
            cells = (
                f"`{name}`",
                f"`{table}`",
                rule.kind[0].upper() + rule.kind[1:],
                rule.meaning,
                agree,
            )
            lines.append("| " + " | ".join(cell.replace("|", "`\\|`") for cell in cells) + " |")
    return "".join(f"{line}\n" for line in lines)


def test_the_table_in_the_manual_is_current():
    assert TABLE.search(MANUAL.read_text(encoding="utf-8"))[0] == reference_table()


@declared()
def test_a_value_of_the_wrong_kind_is_refused(owner, name, rule):
    with pytest.raises(InputError, match="must be"):
        lab(owner, **{name: [1.5]})


@declared()
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("file", ["lab.csv", "lab.json"])
def test_it_is_written_and_read_and_its_loss_is_noticed(owner, name, rule, file, tmp_path):
    needed = NEEDS.get(name, {})
    instance = lab(owner, **{name: SAMPLES[rule.kind]}, **needed)
    is_listed = rule.kind is Kind.TOOLS  # in resources, which one CSV file does not have
    file = file.removesuffix(".csv") if is_listed else file
    write(instance, tmp_path / file)
    assert losses(instance, read(tmp_path / file)) == []
    lost = [rule.plural or name, *["the tools' units and downtime"] * is_listed]
    assert losses(instance, lab(owner, **needed)) == lost


@declared()
def test_it_is_explained_in_python_and_in_a_prompt_that_a_spreadsheet_accepts(owner, name, rule):
    assert f"{name}: {rule.meaning}" in owner.__doc__
    assert rule.meaning in HELP[TEMPLATE_TABLES[owner]][name]
    assert len(HELP[TEMPLATE_TABLES[owner]][name]) <= 255


@declared(lambda rule: rule.feature)
def test_its_feature_is_detected(owner, name, rule):
    assert lab(owner, **{name: SAMPLES[rule.kind]}).features - lab().features == {rule.feature}


@declared(lambda rule: rule.kind in TIMES)
def test_a_time_fixes_the_tick_and_is_counted_in_it(owner, name, rule):
    ticked = TickedInstance(lab(owner, **{name: SAMPLES[rule.kind]}))
    item = ticked.jobs[-1] if owner is Job else ticked.operations[-1]
    assert (ticked.grid.tick, getattr(item, name)) == (Fraction(1, 4), 4 * SAMPLES[rule.kind])


@declared(lambda rule: rule.shared_by_batch and rule.kind is not Kind.FAMILY)
def test_members_of_a_batch_must_agree_in_it(owner, name, rule):
    member = Operation(1, "M", "W", family="F", max_batch=2)
    other = replace(member, **{name: SAMPLES[rule.kind]})
    with pytest.raises(InputError, match=f"{name} differs from that of job 'A'"):
        Instance([Job("A", [member]), Job("B", [other])])


if __name__ == "__main__":
    text = TABLE.sub(lambda _: reference_table(), MANUAL.read_text(encoding="utf-8"))
    MANUAL.write_text(text, encoding="utf-8")
