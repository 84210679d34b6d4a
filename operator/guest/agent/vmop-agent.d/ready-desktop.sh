#!/bin/sh
# A ready desktop is a session that is opened ahead under a placeholder's account, and is given to the next person who
# logs in. That takes a moment, whereas a login takes long. A file in desktops/ that uses logind.sh may use this too.
# shellcheck disable=SC2034,SC2154

# give-desktop overwrites this name and the path of its home in running programs, so both are as long as anyone's.
placeholder='desktop-that-waits-for-its-owner'
padding=//////////////////////////////
# Programs that have noted this path go on using it, through a link. No account's name has a capital letter.
placeholder_home=$homes/Me
giver=

uses_directory() {
  grep -qsE '^passwd:.*(sss|ldap|winbind|nis)' /etc/nsswitch.conf
}

# A running program cannot change its user id, so the id must be one that the agent is free to choose.
may_open_ahead() {
  [ "$ready_desktop" != no ] || refuse '506 It is turned off in /etc/vmop-agent.conf' || return
  if uses_directory; then
    # A clone's network is new, so at first its directory knows nobody.
    directory_patience=30
    refuse '506 Accounts come from a directory' || return
  fi
  case $(stat -f -c %T "$homes") in
    ext2/ext3 | xfs | btrfs | f2fs | zfs | tmpfs | overlayfs) ;;
    *) refuse '506 The homes are shared' || return ;;
  esac
  command -v perl >/dev/null || refuse '506 Perl is not installed'
}

add_placeholder() {
  home=$placeholder_home
  [ ! -L "$home" ] || rm "$home"
  make_home && add_account "$placeholder" "$uid" && usermod -d "$home$padding" "$placeholder" && return
  refuse '401 Could not add an account for the ready desktop'
}

# Starting Perl takes longer than all that it has to do, so it is started now and waits for a name.
start_giver() {
  set -- /run/vmop-agent/name /run/vmop-agent/outcome
  rm -f "$@" && mkfifo -m 600 "$@" || return
  perl "$parts/give-desktop" "$placeholder" "$placeholder_home" "$after_giving" <>"$1" 1<>"$2" &
  giver=$!
}

desktop_open_ahead() {
  may_open_ahead || return
  if ! { clear_desktop && add_placeholder && start_session "$placeholder" && start_giver; }; then
    clear_desktop
    desktop_show_login
    return 1
  fi
  # This finds the session's leader, which spares each clone the search.
  desktop_has_ended "$placeholder"
  answer='203 A desktop is ready'
}

# Sets $outcome to why the ready desktop cannot be theirs, if there is one.
desktop_give_to() {
  [ -n "$giver" ] && kill -0 "$giver" 2>/dev/null && [ -d "/proc/${leader:-0}" ] || return
  giver=
  { echo "$1" >/run/vmop-agent/name && read -r outcome; } </run/vmop-agent/outcome
  [ "$outcome" = given ] || return
  read_clock
  untouched_until=$((now + 10)) outcome=
}

desktop_drop_ready() {
  [ -z "$giver" ] || kill "$giver" 2>/dev/null
  giver='' leader=''
  if grep -q "^$placeholder:" /etc/passwd && userdel "$placeholder"; then rm -rf "$placeholder_home"; fi
}

# A clone that lost power before anyone had it has left the account on its disk.
desktop_drop_ready
