#!/usr/bin/env bash
# Usage: ci/install.sh WORK, in a fresh virtual environment.
# Builds the sdist and from it the wheel, and runs the wheel's main job outside the checkout. Then
# unpacks the same sdist for the later steps, as WORK/source with an editable install.
set -euo pipefail
work=$1

python - >"$work/build-requirements.txt" <<'PYTHON'
import tomllib

with open("pyproject.toml", "rb") as project:
    print(*tomllib.load(project)["build-system"]["requires"], sep="\n")
PYTHON
python -m pip install --quiet build --requirement "$work/build-requirements.txt"
python -m build --quiet --sdist --no-isolation --outdir "$work/dist" >/dev/null
mkdir "$work/source"
tar -xzf "$work"/dist/*.tar.gz -C "$work/source" --strip-components 1

# Both installs build in one folder with one Cython, so the second finds everything compiled.
printf '[%s]\nbuild_lib = build/lib\n' build build_ext >"$work/build.cfg"
export DIST_EXTRA_CONFIG="$work/build.cfg"
python -m pip wheel --quiet --no-deps --no-build-isolation --wheel-dir "$work/dist" "$work/source"
python -m pip install --quiet "$work"/dist/*.whl

mkdir "$work/elsewhere"
cd "$work/elsewhere"
cp "$work/source/examples/chatroom.mcrl2" "$work/source/examples/abp.lps" .
mcrl2-cleave doctor
size=$(mcrl2-cleave reduce --report report.html chatroom.mcrl2)
[[ $size == "16 states, 144 transitions" ]]
mcrl2-cleave reduce --verify --no-fallback abp.lps abp.lts
mcrl2-cleave --verify --partition control-flow --out-dir out <abp.lps

cd "$work/source"
# Most modules of these packages are never imported, so Python compiles them as needed.
python -m pip install --quiet --no-compile --no-build-isolation --editable ".[test,cluster,lint]"
