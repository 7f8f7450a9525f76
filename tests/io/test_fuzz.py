"""Whatever is done to a good file, reading it gives a result or an InputError.

For a longer run: DRFJSSP_FUZZ=20000 pytest tests/io/test_fuzz.py
"""

import os
import random
import re
import warnings
from pathlib import Path

import pytest

from drfjssp_pymoo import InputError, InputWarning, read, read_schedule, write
from tests.io.files import ROOT, START, parts_of, saved, zipped
from tests.io.formats.test_benchmarks import DAG, LIBRARY, SDST, TAILLARD
from tests.io.formats.test_json import qc
from tests.io.lab.test_forms import CLEAN, SPELLINGS
from tests.io.lab.test_rules import TABLES, clean
from tests.io.test_schedules import LAB, SHARED, SHARED_TEXT, TEXT

ROUNDS = int(os.environ.get("DRFJSSP_FUZZ", 200))
PIECES = [
    *("", " ", "\n", "\r", "\t", "\0", *"\"',;|-:.%#/[]{}()<>"),
    *("0", "1", "-1", "7", "1e999", "1e-999", "1e300", "nan", "inf", "9" * 30, "9" * 5000, "1_0"),
    *("null", "true", "[]", "{}", "[[]]", '""', "[1]", "[[1,2]]", '"\\ud800"', '{"a":1}'),
    *("0001-01-01", "9999-12-31 24:00", "31/02/27", "24:00", "Mon-", "1 h", "99999999 weeks"),
    *("\u00b2", "\u0663", "\u2013", "\ufeff", "\u2028", "sep=", "job", "product", "kind", "(min)"),
    *("s", "d", "e", "b", "str", "inlineStr", "A0", "ZZZZ9", "14", "46"),
    *("start", "all", "off", "none", "Total", "step", "after", "Times", "[1 2]", "1,2", "Assay"),
    *(spelling for spellings in SPELLINGS.values() for spelling in spellings),
]


def mutated(rng, content, pattern=rb"[\w.]+|.|\n"):
    tokens = re.findall(pattern, content)
    words = [index for index, token in enumerate(tokens) if re.search(rb"\w", token)]
    for _ in range(rng.choice([1, 1, 1, 2, 5])):
        index = rng.choice(words) if words and rng.random() < 0.8 else rng.randrange(len(tokens))
        piece = rng.choice(PIECES).encode()
        tokens[index] = rng.choice(
            [piece, piece, piece, tokens[index] + piece, rng.choice(tokens), rng.randbytes(2)]
        )
    content = b"".join(tokens)
    return content[: rng.randint(0, len(content))] if rng.random() < 0.05 else content


def one_file(content, pattern=rb"[\w.]+|.|\n"):
    content = content.encode() if isinstance(content, str) else content
    return lambda rng: saved(mutated(rng, content, pattern))


def lab_folder():
    tables = {p.name: p.read_bytes()[:400] for p in (ROOT / "problems/lab_week").iterdir()}
    tables["operations.csv"] = (ROOT / "problems/lab_week/operations.csv").read_bytes()
    return in_folder(tables)


def in_folder(tables):
    Path("lab").mkdir()

    def make(rng):
        victim = rng.choice(sorted(tables))
        for name, content in tables.items():
            whole_lines = content[: content.rindex(b"\n")]
            saved(mutated(rng, whole_lines) if name == victim else whole_lines, f"lab/{name}")
        return "lab"

    return make


def native_with_rules():
    write(clean(), "rules.json")
    return one_file(Path("rules.json").read_bytes(), JSON_VALUES)


def chosen_instance():
    make = one_file(LIBRARY)
    return lambda rng: f"{make(rng)}#first"


def workbook_parts():
    parts = parts_of(ROOT / "tests/stored/lab-v1.xlsx")
    names = sorted(name for name in parts if "theme" not in name and "docProps" not in name)

    def make(rng):
        name = rng.choice(names)
        values = rb'(?<=[">])[^"<>=]+(?=["<])|[^">]+|.'
        return saved(zipped(parts | {name: mutated(rng, parts[name], values)}))

    return make


SOURCES = {
    "csv": lambda: one_file(CLEAN),
    "folder": lab_folder,
    "rules": lambda: in_folder({f"{name}.csv": text.encode() for name, text in TABLES.items()}),
    "routing": lambda: one_file(
        "Order,Op No,Task,Work Center,Time (min),Analyst,Predecessors,Qty\n"
        'A,20,Cut,"[1, 2]",30,W,10,4\n,20,Cut,3,45,W,,\nA,10,Dry,-,60,,,\nTotal,,,,135,,,\n'
    ),
    "machine columns": lambda: one_file("job,op,M1 (min),M2\nA,1,30,-\nA,2,0,1.5\nB,1,5,2\n"),
    "roster": lambda: in_folder(
        {
            "operations.csv": b"job,duration,machines,workers\nA,1,M,W\n",
            "shifts.csv": b"worker,from,to\nW,2027-03-02 22:00,2027-03-03 06:00\n",
        }
    ),
    "native with rules": native_with_rules,
    "taillard": lambda: one_file(TAILLARD),
    "library": chosen_instance,
    "fjsp-dag": lambda: one_file(DAG),
    "fjsp-sdst": lambda: one_file(SDST),
    "schedule with batches": lambda: one_file(SHARED_TEXT),
    "workbook": workbook_parts,
    "archive": lambda: one_file((ROOT / "tests/stored/lab-v1.xlsx").read_bytes(), rb"(?s)..?"),
    "native": lambda: one_file((ROOT / "tests/stored/instance-v1.json").read_bytes(), JSON_VALUES),
    "qc": lambda: one_file(qc().read_bytes(), JSON_VALUES),
    "jsp": lambda: one_file("# shop\n2 3\n0 4 1 0 2 5\n1 2 0 5 2 1\n"),
    "fjsp": lambda: one_file("2 2 1.5\n2 2 1 3 2 4 1 1 5\n1 1 2 7\n"),
    "fjssp-w": lambda: one_file("1 2 3\n2 2 1 2 1 7 3 8 2 1 1 9 1 1 1 2 4\n"),
    "schedule": lambda: one_file(TEXT),
    "result": lambda: one_file(
        '{"format_version": 1, "schedule": [{"job": "007", "operation": 1, "machine": "M", '
        '"worker": null, "start": 0, "end": 1.5}]}',
        JSON_VALUES,
    ),
}
PLANS = {"schedule": LAB, "result": LAB, "schedule with batches": SHARED}
CLOCKS = [{}, {"start": START}, {"start": START, "timezone": "America/Havana"}]
JSON_VALUES = rb'"[^"]*"|\[[^\[\]{}]*\]|[\w.]+|.|\n'


@pytest.mark.parametrize("source", SOURCES)
def test_only_our_own_error(source):
    make, outcomes = SOURCES[source](), set()
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        path = make(rng)
        try:
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                if source in PLANS:
                    read_schedule(path, PLANS[source])
                else:
                    read(path, **rng.choice(CLOCKS))
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
    assert outcomes == {"read", "refused"}  # or the mutations never get past the first check
