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
    size=$(mcrl2-cleave reduce --quiet --partition "$name" --report report.json chatroom.mcrl2)
    [[ $size == "16 states, 144 transitions" ]]
    grep "\"heuristic\": \"$name\"" report.json
    python -m pytest --quiet "$folder"
done
