#!/bin/bash
# Runs the workbench's tests on FreeCAD 1.0, in a Debian 13 chroot. Needs Linux, root and debootstrap.
# usage: tests/workbench/on-freecad-1.0.sh PYTHON [pytest arguments]     (PYTHON has the engine and pytest)
# The first run builds the chroot, about 2.5 GB, from the mirror in DEBIAN_MIRROR or debootstrap's own.
set -euo pipefail

python=$(command -v "${1:?give the Python that has the engine and pytest}")
[[ $python = /* ]] || python=$PWD/$python
shift
checkout=$(cd "$(dirname "$0")/../.." && pwd)
jail=${XDG_CACHE_HOME:-$HOME/.cache}/freecad-1.0

if [ "$(id -u)" != 0 ]; then
    echo "A chroot needs root: run this with sudo." >&2
    exit 2
fi
if [ ! -x "$jail/usr/bin/apt-get" ]; then
    debootstrap --variant=minbase trixie "$jail" ${DEBIAN_MIRROR:+"$DEBIAN_MIRROR"}
fi
if [ ! -x "$jail/usr/bin/freecadcmd" ] || [ ! -x "$jail/usr/bin/xdotool" ]; then
    chroot "$jail" apt-get update -qq
    DEBIAN_FRONTEND=noninteractive chroot "$jail" apt-get install -y -qq --no-install-recommends \
        freecad xvfb xdotool libgl1-mesa-dri fonts-dejavu-core
fi

venv=$("$python" -c 'import sys; print(sys.prefix)')
base=$("$python" -c 'import sys; print(sys.base_prefix)')
if [ "$base" = /usr ]; then
    echo "The chroot has its own /usr. Use a virtual environment made from a Python outside it (pyenv, uv)." >&2
    exit 2
fi
shared=(/tmp "$checkout" "$venv" "$base")

enter() {
    mount -t proc proc "$jail/proc"
    mount --rbind /dev "$jail/dev"
    for path in "${shared[@]}"; do
        mkdir -p "$jail$path"
        mount --bind "$path" "$jail$path"
    done
    chroot "$jail" env -C "$checkout" CI=1 "$python" -m pytest "$@"
}

[ $# -gt 0 ] || set -- tests/workbench
# The mounts live in a namespace of their own, and go when it does.
unshare --mount bash -ec "$(declare -p jail shared checkout python; declare -f enter); enter \"\$@\"" - "$@"
