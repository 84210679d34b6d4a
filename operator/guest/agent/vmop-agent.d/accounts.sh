#!/bin/sh
# Creates accounts with the id that owns their folder in the shared home, so that a name has one id on every VM.
# shellcheck disable=SC2154 # vmop-agent defines the settings.

is_safe_name() {
  case $1 in
    '' | [!a-z_]* | *[!a-z0-9_.-]*) return 1 ;;
  esac
  [ ${#1} -le 32 ]
}

# The range 60514 to 65535 holds the user "nobody" and the ids that systemd gives to services and login screens.
is_regular_id() {
  [ "$1" -ge "$first_regular_id" ] && { [ "$1" -lt 60514 ] || [ "$1" -gt 65535 ]; }
}

is_id_taken() {
  getent passwd "$1" >/dev/null || getent group "$1" >/dev/null
}

# add_account NAME ID
add_account() {
  if getent passwd "$2" >/dev/null; then return 1; fi
  getent group "$2" >/dev/null || groupadd -g "$2" -- "$1" || groupadd -g "$2" "id$2" || return
  useradd -M -d "$homes/$1" -u "$2" -g "$2" -s "$(command -v bash || echo /bin/sh)" -- "$1"
}

ensure_account() {
  [ "$directory_patience" = 0 ] || within "$directory_patience" id -- "$1" >/dev/null 2>&1
  directory_patience=0
  if uid=$(id -u -- "$1" 2>/dev/null); then
    is_regular_id "$uid" || refuse "502 $1 is a system account"
    return
  fi
  home=$homes/$1
  [ -e "$home" ] || make_home || refuse "401 Could not make $home" || return
  [ -d "$home" ] && [ ! -L "$home" ] || refuse "505 $home is no folder" || return
  ids=$(stat -c '%u %g' "$home") || return
  # Prefer the folder's owner to its group, because several people may share a group.
  uid=${ids% *}
  is_regular_id "$uid" || uid=${ids#* }
  is_regular_id "$uid" || refuse "505 $home belongs to a system account" || return
  add_account "$1" "$uid" || refuse "505 Could not add $1 with the id $uid, which may be taken"
}

# The lock is a folder, because file locks do not work across VMs on every shared file system.
# It contains one folder, named by the lock owner's token, in which the owner prepares the new home.
lock_homes() {
  lock=$homes/.vmop-agent.lock
  read -r token </proc/sys/kernel/random/uuid
  for _ in 1 2 3; do
    set -- "$lock"/*
    if within 5 mkdir "$lock" 2>/dev/null; then
      mkdir "$lock/$token"
      return
    fi
    # An owner that kept the lock for the whole wait has lost power. Only one waiting VM can rename its folder.
    mv "$1" "$lock/$token" 2>/dev/null && return
    rmdir "$lock" 2>/dev/null
  done
  return 1
}

choose_id() {
  uid=$first_new_id
  for used in $(stat -c '%u %g' "$homes"/* 2>/dev/null); do
    if is_regular_id "$used" && [ "$used" -ge "$uid" ]; then uid=$((used + 1)); fi
  done
  while ! is_regular_id "$uid" || is_id_taken "$uid"; do uid=$((uid + 1)); done
}

# Creates the home atomically, by a rename. The rename fails if another VM has taken the lock over meanwhile.
make_home() {
  lock_homes || return
  if [ ! -e "$home" ]; then
    choose_id
    new_home=$lock/$token/$token
    mkdir -m 700 "$new_home" && { [ ! -d /etc/skel ] || cp -RP /etc/skel/. "$new_home"; } &&
      chown -hR "$uid:$uid" "$new_home" && mv "$new_home" "$home"
    if command -v restorecon >/dev/null; then restorecon -R "$home"; fi
  fi
  [ ! -d "$lock/$token" ] || rm -rf "$lock"
  [ -d "$home" ]
}
