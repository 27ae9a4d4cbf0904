#!/usr/bin/env bash
# Usage: ci/lint.sh WORK, with the lint extra installed. Style, types, and the direction of imports.
set -uo pipefail
work=$1

# mypy takes longest, and uses one core.
mypy --cache-dir "$work/mypy" >"$work/mypy.txt" 2>&1 &
types=$!

status=0
ruff check --no-cache . || status=1
ruff format --no-cache --check . || status=1
find mcrl2_cleave -name '*.p[xy][dx]' -exec cython-lint {} + || status=1

# import-linter reads only Python, so in a copy each Cython module is reduced to its imports.
mkdir -p "$work/layers"
cp -R mcrl2_cleave pyproject.toml "$work/layers"
cd "$work/layers" || exit 1
find mcrl2_cleave -name '*.pyx' | while read -r module; do
    sed -nE 's/^ *(from|c?import) +([a-z][a-z0-9_.]*)( +c?import .*| +as .*)?$/import \2/p' \
        "${module%.pyx}".p[xy][dx] >"${module%.pyx}.py"
done
lint-imports --no-cache --no-logo || status=1

wait $types || status=1
cat "$work/mypy.txt"
exit $status
