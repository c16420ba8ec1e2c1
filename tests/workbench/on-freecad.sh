#!/bin/bash
# Runs the workbench's tests on a later FreeCAD, in a Debian chroot. Needs Linux, root and apt.
# usage: tests/workbench/on-freecad.sh 1.0|1.1 [PYTHON [pytest arguments]]     (PYTHON has the engine and pytest)
# With no PYTHON it only builds the chroot: about 2.5 GB, from DEBIAN_MIRROR or else this system's own Debian mirror.
set -euo pipefail

packages=(freecad xvfb xdotool libgl1-mesa-dri fonts-dejavu-core ca-certificates)
case ${1:-} in
    1.0) suite=trixie ;;
    1.1) suite=forky packages+=(qt6-svg-plugins) ;;
    *) echo "Give the version: 1.0 or 1.1." >&2; exit 2 ;;
esac
checkout=$(cd "$(dirname "$0")/../.." && pwd)
cache=${XDG_CACHE_HOME:-$HOME/.cache}
jail=$cache/freecad-$1
shift

if [ "$(id -u)" != 0 ]; then
    echo "A chroot needs root: run this with sudo." >&2
    exit 2
fi
if [ ! -x "$jail/usr/bin/freecadcmd" ] || [ ! -x "$jail/usr/bin/xdotool" ]; then
    export DEBIAN_FRONTEND=noninteractive
    "$checkout/.ci/system-packages" debootstrap
    mirror=${DEBIAN_MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)}
    if [ -x "$jail/usr/bin/apt-get" ]; then
        chroot "$jail" apt-get update -qq
    else
        # An older debootstrap has no script of a later suite's name, and they are all the same.
        debootstrap --variant=minbase "$suite" "$jail" "$mirror" sid >/dev/null
    fi
    printf 'force-unsafe-io\npath-exclude=/usr/share/doc/*\npath-exclude=/usr/share/man/*\n' >"$jail/etc/dpkg/dpkg.cfg.d/quick"
    chroot "$jail" apt-get install -y -qq --no-install-recommends "${packages[@]}" >/dev/null
fi
[ $# -gt 0 ] || exit 0

python=$(command -v "$1")
[[ $python = /* ]] || python=$PWD/$python
shift
venv=$("$python" -c 'import sys; print(sys.prefix)')
base=$("$python" -c 'import sys; print(sys.base_prefix)')
if [ "$base" = /usr ]; then
    echo "The chroot has its own /usr. Use a virtual environment made from a Python outside it (pyenv, uv)." >&2
    exit 2
fi
mkdir -p "$cache/flatsat"
shared=(/tmp "$checkout" "$venv" "$base" "$cache/flatsat")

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
