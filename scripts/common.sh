# shellcheck shell=bash
# Functions for the scripts beside this file, which run from the top of the checkout.

# shellcheck disable=SC2034
BUILD_PACKAGES=(gcc libc6-dev make autoconf automake pkg-config libyaml-dev libevent-dev
    libssl-dev libidn2-dev libcurl4-openssl-dev libpcre2-dev libnghttp2-dev libjansson-dev)
FUZZER_FLAGS='-fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all -fno-omit-frame-pointer'

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

# Installs those of the Debian packages that are missing. Servers among them are only
# wanted as programs, so their services are neither started nor left enabled.
install_missing() {
    local missing=() package policy=/usr/sbin/policy-rc.d own_policy='' status=0
    if ! command -v apt-get >/dev/null; then
        echo "This is not Debian; make sure that you have the equivalents of: $*" >&2
        return
    fi
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing ${missing[*]}" >&2
    as_root apt-get update -qq
    if [ ! -e $policy ]; then
        own_policy=yes
        printf '#!/bin/sh\nexit 101\n' | as_root install -m 755 /dev/stdin $policy
    fi
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null || status=$?
    [ -z "$own_policy" ] || as_root rm $policy
    for package in "${missing[@]}"; do
        case $package in
        nsd | knot | unbound | gdnsd | bind9 | pdns-recursor | prometheus | dnsdist | stubby | ddclient | nginx-light)
            package=${package%-light}
            as_root systemctl disable "${package/bind9/named}" >/dev/null 2>&1 || true
            ;;
        esac
    done
    return $status
}

copy_sources() {
    mkdir -p "$1"
    tar -c --exclude='*.o' --exclude=.deps --exclude=.dirstamp --exclude=__pycache__ \
        --exclude=tests/unit/unit --exclude=tests/replay/replay --exclude=tests/fuzz/fuzz \
        configure* Makefile.am LICENSE NEWS README.md .clang-* .flake8 .dockerignore Containerfile compose.yaml \
        bench debian docs etc importer scripts src tests zones | tar -x --no-same-owner -C "$1"
}

# system_tests BUILD-FOLDER [PYTEST ARGUMENT]...
system_tests() {
    local as_root=()
    [ "$(id -u)" -eq 0 ] || as_root=(--map-root-user)
    HEARTH=$1/hearth unshare --net "${as_root[@]}" /usr/bin/python3 -B -m pytest -q -n 5 "${@:2}"
}

# make_quietly FOLDER TARGET...
make_quietly() {
    make --silent -j"$(nproc)" -C "$@" >/dev/null
}

# build_variant NAME [CONFIGURE ARGUMENT]...
# Builds a copy of the sources in build/NAME, so that it neither needs nor disturbs a build in
# the checkout. TARGETS names what to make.
build_variant() {
    local folder=build/$1
    shift
    copy_sources "$folder"
    (
        cd "$folder" || exit
        # What configure finds also depends on the libraries that are installed.
        settings=$({ echo "$PWD $*" && pkg-config --list-all | sort; } |
            cat - configure.ac Makefile.am ./*/sources.am | cksum)
        if [ "$settings" != "$(cat settings 2>/dev/null)" ]; then
            ./configure --quiet --prefix="$PWD/prefix" "$@" >configure.log 2>&1 ||
                { cat configure.log >&2; exit 1; }
            make --silent clean >/dev/null
            echo "$settings" >settings
        fi
        # shellcheck disable=SC2086
        make_quietly . ${TARGETS:-hearth}
    )
}

# One build serves the tests under ASan and UBSan, and the quick run of the fuzzers.
build_sanitized() {
    TARGETS='tests/unit/unit tests/replay/replay tests/fuzz/fuzz' build_variant sanitized --disable-lto \
        CC=clang CFLAGS="-O1 -g1 $FUZZER_FLAGS -fno-sanitize-coverage=trace-cmp"
    # With a shared runtime, the tests can put their own malloc before it.
    make_quietly build/sanitized hearth LDFLAGS="-shared-libasan -Wl,-rpath,$(clang -print-runtime-dir)"
}
