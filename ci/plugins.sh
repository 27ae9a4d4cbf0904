#!/usr/bin/env bash
# Usage: ci/plugins.sh WORK, after ci/install.sh. Installs and tries each package in plugins/.
# It comes last, since an installed heuristic changes what `auto` chooses.
set -euo pipefail
work=$1

cd "$work/elsewhere"
for folder in "$work"/source/plugins/*/; do
    name=$(basename "$folder")
    python -m pip install --quiet "$folder"
    mcrl2-cleave plugins | grep -E "^heuristic +$name +mcrl2-cleave-$name "
    mcrl2-cleave reduce --quiet --partition "$name" --no-fallback --verify \
        --report report.json chatroom.mcrl2
    grep "\"heuristic\": \"$name\"" report.json
    python -m pytest --quiet "$folder"
done
