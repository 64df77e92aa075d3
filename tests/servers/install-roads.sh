#!/usr/bin/env bash
# OSRM and Valhalla, from their wheels. Only the programs are used, so the wheels' Python need not be ours.
set -euo pipefail
cd "$(dirname "$0")/../.."

wheels="osrm-bindings==26.10.0 pyvalhalla==3.9.1"
target=.tools/roads
[ "$(cat $target/installed 2>/dev/null)" = "$wheels" ] && exit 0

rm -rf $target
.venv/bin/python -m pip install --quiet --disable-pip-version-check --no-deps --no-compile \
    --only-binary :all: --python-version 3.12 --target $target $wheels
echo "$wheels" > $target/installed
