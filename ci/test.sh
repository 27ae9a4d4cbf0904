#!/usr/bin/env bash
# Usage: ci/test.sh WORK, after ci/install.sh. The README's test command, and what it skipped.
set -euo pipefail
work=$1

if [[ -n ${MCRL2_CLEAVE_CORPUS:-} ]]; then
    MCRL2_CLEAVE_CORPUS=$(cd "$MCRL2_CLEAVE_CORPUS" && pwd)
fi
cd "$work/source"
export PYTEST_ADDOPTS="-n 2 --dist worksteal --junitxml=$work/tests.xml ${PYTEST_ADDOPTS:-}"
python -m pytest

python - "$work/tests.xml" <<'PYTHON'
import sys
from xml.etree import ElementTree

suite = ElementTree.parse(sys.argv[1]).find("testsuite")
print(f"{suite.get('skipped')} of {suite.get('tests')} tests were skipped.")
PYTHON
command -v lps2lts >/dev/null || echo "The mCRL2 tools are not on the PATH."
[[ -n ${MCRL2_CLEAVE_CORPUS:-} ]] || echo "MCRL2_CLEAVE_CORPUS names no corpus."
