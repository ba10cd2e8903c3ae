# shellcheck shell=bash disable=SC2034
# What the scripts share: the Debian packages that they need, and the builds of CMakePresets.json.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

build_packages=(g++ cmake ninja-build pkg-config libpcap-dev libfmt-dev libcli11-dev libabsl-dev libtomlplusplus-dev
    libncurses-dev libasio-dev libedit-dev libsodium-dev libpcre2-dev)
# The product can do without these. The tests cannot.
wireshark_packages=(libwiretap-dev libwireshark-dev libglib2.0-dev)
inflater_packages=(libisal-dev)
test_packages=("${wireshark_packages[@]}" "${inflater_packages[@]}"
    libgtest-dev libjsoncpp-dev tshark wireshark-common zstd bsdutils graphviz
    tmux iproute2 ethtool gnucobol3 hercules dpkg-dev file man-db time ncurses-term dialog less vim-tiny socat
    inetutils-telnet inetutils-telnetd)
clang_packages=(clang-19 libclang-rt-19-dev)
lint_packages=(clang-format-16 clang-tidy-16 shellcheck)

say() { echo "$*" >&2; }

# Installs those of the named packages that are missing, and fails if it cannot. Everything that it prints goes to
# standard error, and it leaves standard input alone, so that a script can stand in a pipeline.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        [[ -d $root/build ]] || say "This is not Debian or Ubuntu, so install the equivalents of these yourself: $*"
        return 0
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Abbrev}' "$package" 2>/dev/null) == ?i* ]] || missing+=("$package")
    done
    ((${#missing[@]} > 0)) || return 0
    if ((EUID != 0)); then
        command -v sudo >/dev/null || { say "As root, run: apt-get install ${missing[*]}"; return 1; }
        as_root=(sudo)
    fi
    say "Installing missing packages${as_root[*]:+ through sudo}: ${missing[*]}"
    local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
    if [[ -z ${lists_are_fresh:-} ]]; then
        "${apt[@]}" update >&2 </dev/null || say "The package lists could not be updated; trying with the old ones."
        lists_are_fresh=yes
    fi
    "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null </dev/null
}

# Puts Prometheus's programs on the path, from Debian's package. To install that would start a server.
fetch_prometheus() {
    local folder=$root/build/prometheus
    PATH+=:$folder/usr/bin
    ! command -v promtool >/dev/null || return 0
    mkdir -p "$folder"
    # Since Debian 13, promtool has a package of its own.
    local package packages=(prometheus)
    ! apt-cache show promtool >/dev/null 2>&1 || packages+=(promtool)
    for package in "${packages[@]}"; do
        (cd "$folder" && apt-get -qq download "$package" && dpkg-deb -x "$package"_*.deb . && rm "$package"_*.deb) >&2 </dev/null ||
            return
    done
}

# Prints the address from which this machine's apt takes Debian, or DEBIAN_MIRROR if that is set.
debian_mirror() {
    local mirror=${DEBIAN_MIRROR:-}
    # shellcheck disable=SC2016
    [[ -n $mirror ]] || mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    [[ -n $mirror ]] || { say "apt names no Debian mirror. Run apt-get update, or set DEBIAN_MIRROR."; return 1; }
    echo "$mirror"
}

# directory_of PRESET
directory_of() {
    case $1 in
        default | product) echo "$root/build" ;;
        *) echo "$root/build-$1" ;;
    esac
}

# configure PRESET [CMAKE_OPTION...]
configure() {
    local cache options=("${@:2}")
    cache=$(directory_of "$1")/CMakeCache.txt
    # A directory that the user has configured keeps its generator.
    [[ ! -f $cache ]] || options+=(-G "$(sed -n 's/^CMAKE_GENERATOR:INTERNAL=//p' "$cache")")
    [[ -z ${CI:-} ]] || options+=(-DNSSCOPE_WERROR=ON -DNSSCOPE_BATCH=0)
    cmake -S "$root" --preset "$1" --log-level=WARNING "${options[@]}" >/dev/null </dev/null
}

# compile DIRECTORY TARGET...
compile() {
    local log command=(cmake --build "$1" --parallel "$(nproc)" --target "${@:2}")
    if [[ ! -x $1/bin/nsscope ]]; then
        say "Building in ${1#"$root"/}/, which takes a few minutes the first time."
        if [[ -t 2 ]]; then
            "${command[@]}" >&2 </dev/null
            return
        fi
    fi
    log=$("${command[@]}" 2>&1 </dev/null) || { say "$log"; return 1; }
}

# build PRESET TARGET...
build() {
    configure "$1"
    compile "$(directory_of "$1")" "${@:2}"
}

# Builds the two programs and the library, then the plugin if it can, and says what it has left out.
build_product() {
    local directory=$root/build
    install_packages "${build_packages[@]}"
    # Only a first build tries, so that nobody is asked for a password each time for what cannot be had.
    if [[ ! -x $directory/bin/nsscope ]] && install_packages "${wireshark_packages[@]}"; then
        install_packages "${inflater_packages[@]}" || true
    fi
    if [[ ! -f $directory/build.ninja && ! -f $directory/Makefile ]]; then
        configure product
    elif [[ -f $directory/left-out.txt ]]; then
        # Wireshark may have been installed since.
        cmake "$directory" >/dev/null </dev/null
    fi
    compile "$directory" nsscope nsnode netipc netipc_static manual_pages
    if [[ -f $directory/left-out.txt ]]; then
        say "$(<"$directory/left-out.txt")"
    elif grep -qs netipc_plugin "$directory/CMakeFiles/TargetDirectories.txt" &&
        ! compile "$directory" netipc_plugin 2>"$directory/plugin.log"; then
        rm -f "$directory"/plugins/*/epan/netipc.so
        say "The Wireshark plugin does not build here, so it is left out. The compiler's messages are in $directory/plugin.log."
    fi
}
