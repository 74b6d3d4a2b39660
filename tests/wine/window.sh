#!/usr/bin/env bash
# Under Wine and an X server: the editor opens, and a drag on the first resonance reaches the saved state.
# Takes the folder of antinode.exe.
set -euo pipefail
export ANTINODE_HOME="$1/window"
wine "$1/antinode.exe" --backend dummy &
trap 'wineserver --kill' EXIT

is_retuned() { grep -A1 '"mode1_pitch"' "$ANTINODE_HOME/standalone.json" | grep -q '"f32": 0\.5[0-9]'; }

window=$(timeout 120 xdotool search --sync --onlyvisible --name '^Antinode$')
for _ in {1..30}; do
    sleep 2
    is_retuned && exit
    xdotool mousemove --window "$window" 167 206 sleep 0.5 mousedown 1 sleep 0.5 mousemove_relative 30 0 sleep 0.5 mouseup 1
done
echo "error: the editor's window did not take the drag" >&2
exit 1
