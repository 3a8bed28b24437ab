# Sourced by the scripts that build saddle.

program_packages=(g++ cmake ninja-build libeigen3-dev libcli11-dev nlohmann-json3-dev zlib1g-dev)

# Installs those of the named Debian packages that are missing, and says so on standard error.
install_missing() {
  command -v dpkg-query >/dev/null || return 0 # elsewhere, CMake names what it cannot find
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  echo "Installing missing packages: ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  {
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
      apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
  } </dev/null >&2
}

# Configures a build folder once. Further arguments go to CMake.
configure() {
  local source=$1 build=$2
  shift 2
  [[ -f $build/build.ninja ]] || cmake -S "$source" -B "$build" -G Ninja --log-level=WARNING "$@" >&2
}

cores() { getconf _NPROCESSORS_ONLN; }
