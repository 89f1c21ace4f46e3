# shellcheck shell=bash
# Sourced by the scripts of this folder.

# Installs those of the Debian packages that are missing. NAME:ARCH adds that architecture first.
apt_install() {
  local package missing=() as_root=()
  ((EUID == 0)) || as_root=(sudo)
  for package in "$@"; do
    dpkg-query --show --showformat='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' && continue
    missing+=("$package")
    [[ $package != *:* ]] || "${as_root[@]}" dpkg --add-architecture "${package#*:}"
  done
  ((${#missing[@]} > 0)) || return 0
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600)
  "${apt[@]}" update
  "${apt[@]}" install --yes --no-install-recommends "${missing[@]}" >/dev/null
}

# Fails unless the text in $1 has a line that matches the extended regular expression in $2.
expect_line() {
  grep -Eq -- "$2" <<<"$1" && return
  printf 'error: no line matches "%s" in:\n%s\n' "$2" "$1" >&2
  return 1
}
