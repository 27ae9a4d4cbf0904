import subprocess
import sys

import pytest

SCRIPT = """
import resource, psutil
from mcrl2_cleave.lts.minimiser.minimise import equivalent, minimise
from mcrl2_cleave.lts.composition.product import Product
from mcrl2_cleave.lts.system import Lts

flags = [Lts(2, [(0, 1, 1), (1, 1, 0)])] * 60, [(c, [(c, 1)]) for c in range(60)]
large = Lts(3_000_000, [(0, 0, 1)])
limit = psutil.Process().memory_info().vms + (48 << 20)
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
try:
    {call}
except MemoryError:
    print("out of memory")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")
@pytest.mark.parametrize(
    "call",
    [
        "Product(*flags, keep=False).run()",
        "Product(*flags, threads=2).run()",
        "minimise(large, 'bisim')",
        "equivalent(large, large, 'branching-bisim')",
    ],
)
def test_running_out_of_memory_raises_memory_error(call):
    command = [sys.executable, "-c", SCRIPT.format(call=call)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (result.returncode, result.stdout, result.stderr) == (0, "out of memory\n", "")
