"""Random formulas on random processes, against lps2pbes and pbessolve on the original.

MCRL2_CLEAVE_FORMULA_SEEDS raises the number of processes.
"""

import os
import re
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import pytest
from random_formulas import Formulas, random_process
from text_tools import run, saved

from mcrl2_cleave import Cut, Resources, check_process
from mcrl2_cleave.check import plan
from mcrl2_cleave.formats.text.reader import read_specification
from mcrl2_cleave.logic.adequacy import Adequacy

pytestmark = pytest.mark.toolset

SEEDS = range(int(os.environ.get("MCRL2_CLEAVE_FORMULA_SEEDS", "4")))
CUTS = [Cut(parameters=[["p"]]), Cut(parameters=[["p"], ["q"]]), Cut()]
ENGINES = ["builtin", "builtin", "auto", "mcrl2"]
FORMULAS_EACH = 10


def bounded(text):
    text = re.sub(r"forall (k\d+): Nat\.", r"\g<0> val(\1 < 4) =>", text)
    return re.sub(r"exists (k\d+): Nat\.", r"\g<0> val(\1 < 4) &&", text)


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    @cache
    def make(seed):
        folder, formulas = tmp_path_factory.mktemp("case"), Formulas(seed)
        model = saved(read_specification(random_process(seed), "random"), folder / "random.lps")
        files = [folder / f"{number}.mcf" for number in range(FORMULAS_EACH)]
        for number, file in enumerate(files):
            text = formulas.formula() if number % 3 else formulas.alternating()
            # pbessolve cannot run through all numbers, and the processes show only the least.
            file.write_text(bounded(text))

        def verdict(file):
            run(
                "lps2pbes", "-m", f"--formula={file}", model, equations := file.with_suffix(".pbes")
            )
            return {"true": True, "false": False}[run("pbessolve", equations).strip()]

        with ThreadPoolExecutor(FORMULAS_EACH) as pool:
            return model, files, list(pool.map(verdict, files))

    return make


def differences(case, seed):
    model, files, expected = case(seed)
    resources = Resources(engine=ENGINES[seed % len(ENGINES)])
    report = check_process(model, files, cut=CUTS[seed % len(CUTS)], resources=resources)
    solvers = {verdict.solver for verdict in report.verdicts if verdict.holds is not None}
    assert solvers == {"pbessolve" if resources.engine == "mcrl2" else "builtin"}
    rows = zip(files, report.verdicts, expected, strict=True)
    return [file.read_text() for file, verdict, holds in rows if verdict.holds != holds]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_verdicts_are_the_toolsets(case, seed, caplog):
    assert differences(case, seed) == []
    assert "gave up" not in caplog.text


def test_always_branching_bisimilarity_is_caught(case, monkeypatch):
    monkeypatch.setattr(plan, "adequacy", lambda *_, **__: Adequacy("branching-bisim", (), ""))
    assert any(differences(case, seed) for seed in SEEDS)
