"""The models in the folder that MCRL2_CLEAVE_CORPUS names, with the answers in expected.tsv."""

import csv
import os
from pathlib import Path

import pytest

VARIABLE = "MCRL2_CLEAVE_CORPUS"


def models(*kinds):
    """Parameters for a test: each model's row of expected.tsv, with its `lps` and `minimal`."""
    if not os.environ.get(VARIABLE):
        return [pytest.param(None, marks=pytest.mark.skip(reason=f"{VARIABLE} names no corpus"))]
    folder = Path(os.environ[VARIABLE])
    with (folder / "expected.tsv").open(encoding="utf-8") as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["kind"] in kinds]
    for row in rows:
        row["lps"] = folder / f"{row['name']}.lps"
        row["minimal"] = folder / f"{row['name']}.min.aut.gz"
    return [pytest.param(row, id=row["name"]) for row in rows]
