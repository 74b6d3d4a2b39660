#!/usr/bin/env bash
# Under Wine and an X server: the editor opens, and a drag on Ring reaches the saved state.
# Takes the folder of antinode.exe.
set -euo pipefail
export ANTINODE_HOME="$1/window"
wine "$1/antinode.exe" --backend dummy &
trap 'wineserver --kill' EXIT

is_turned() { grep -A1 '"ring"' "$ANTINODE_HOME/standalone.json" | grep -q '"f32": 0\.[5-9][0-9]'; }

window=$(timeout 120 xdotool search --sync --onlyvisible --name '^Antinode$')
for _ in {1..30}; do
    sleep 2
    is_turned && exit
    xdotool mousemove --window "$window" 143 252 sleep 0.5 mousedown 1 sleep 0.5 mousemove_relative -- 0 -30 sleep 0.5 mouseup 1
done
echo "error: the editor's window did not take the drag" >&2
exit 1
