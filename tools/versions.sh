#!/bin/sh
# versions.sh FOLDER SUITES MAKE_ARGUMENTS...: run make on a copy of this checkout, in a Debian root for each suite.
# A root that FOLDER lacks is made with nothing in it but make, so the set-up is tested too. Needs Debian, as root.
set -eu
[ "$(id -u)" -eq 0 ] || { echo "Making and entering Debian roots needs root. Run this with sudo." >&2; exit 1; }
mkdir -p "$1"
roots=$(realpath "$1") suites=$2 checkout=$(pwd -P) inside=/var/tmp/trigpoint
shift 2

# Run a command in $root. The mounts are private, and vanish with the command.
enter() {
    unshare --mount --propagation private sh -euc '
        root=$1 shared=$2 inside=$3; shift 3
        mount --bind "$root" "$root"
        mount --rbind /proc "$root/proc"
        mount --rbind /dev "$root/dev"
        mkdir -p "$root$inside/shared" "$root$inside/check-out"
        if [ -d "$shared" ]; then mount --bind -o ro "$shared" "$root$inside/shared"; else rmdir "$root$inside/shared"; fi
        exec chroot "$root" env -C "$inside/check-out" -u PYTHONPATH -u TMPDIR -u MAKEFLAGS -u MAKELEVEL \
            HOME=/root LANG=C.UTF-8 LC_ALL=C.UTF-8 PATH=/usr/sbin:/usr/bin:/sbin:/bin "$@"
    ' enter "$root" "$checkout/../shared" "$inside" "$@"
}

bootstrap() {
    command -v debootstrap >/dev/null || { echo "debootstrap is missing: apt-get install debootstrap" >&2; exit 1; }
    release=$(. /etc/os-release && echo "$VERSION_CODENAME")
    mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' "Release: $release" "Component: main" | head -n 1)
    [ -n "$mirror" ] || { echo "apt's sources name no mirror of $release." >&2; exit 1; }
    proxy=$(apt-config dump --format %v Acquire::http::Proxy | head -n 1)
    http_proxy=${proxy:-${http_proxy:-}} debootstrap --variant=minbase --include=make "$suite" "$root" "$mirror"
    # What apt and pip need in order to reach the network as they do outside.
    for path in /etc/hosts /etc/resolv.conf /etc/pip.conf /etc/xdg/pip /usr/local/share/ca-certificates; do
        [ ! -e "$path" ] || cp -RL --parents "$path" "$root"
    done
    apt-config dump Acquire | grep -Ei '::(https?|Retries)' >"$root/etc/apt/apt.conf.d/90host" || true
    echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/unsafe-io"
    # No package may start a service.
    printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d"
    chmod +x "$root/usr/sbin/policy-rc.d"
}

summary= status=0
for suite in $suites; do
    root=$roots/$suite
    [ -x "$root/usr/bin/make" ] && [ ! -d "$root/debootstrap" ] || bootstrap
    copy=$root$inside/check-out
    mkdir -p "$copy"
    find "$copy" -mindepth 1 -maxdepth 1 ! -name .venv -exec rm -rf {} +
    git ls-files -z --cached --others --exclude-standard | tar -c --null --ignore-failed-read -T - | tar -x -C "$copy"
    if enter make "$@"; then verdict=passed; else verdict=FAILED status=1; fi
    summary="$summary$suite, QGIS $(enter dpkg-query -W -f '${Version}' qgis || true): $verdict\n"
done
printf '\n%b' "$summary"
exit $status
