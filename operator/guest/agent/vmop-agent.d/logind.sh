#!/bin/sh
# The desktop_ functions for guests with systemd. Each file in desktops/ that uses them sets $service, and defines
# arrange_login and forget_login.
# shellcheck disable=SC2154

desktop_is_ready() {
  systemctl -q is-active "$service"
}

# Prints the user id and the session id of each person's session on seat0, whether it is in the foreground or not.
# Names would not do: logind keeps the one that a ready desktop was opened with.
# shellcheck disable=SC2086 # A list of ids.
seated_sessions() {
  sessions=$(loginctl show-seat seat0 -p Sessions --value) || return
  [ -n "$sessions" ] || return 0
  sessions=$(loginctl show-session -p Id -p User -p Class -p State $sessions) || return
  echo "$sessions" | awk -v RS= '/Class=user/ && /State=(active|online)/ {
    for (i = 1; i <= NF; i++) if (split($i, pair, "=") == 2) value[pair[1]] = pair[2]
    print value["User"], value["Id"]
  }'
}

desktop_belongs_to() {
  [ "$(seated_sessions 2>/dev/null | cut -d ' ' -f 1 | sort -u)" = "$(id -u -- "$1" || echo none)" ]
}

# Starting a program every two seconds takes a twentieth of an emulated core, which is a lot for a class of idle desktops.
desktop_await_end() {
  [ ! -d "/proc/${leader:-0}" ] || timeout 120 tail -f --pid="$leader" /dev/null 2>/dev/null || true
}

# A pool may wipe the VM on this word, so a query that fails does not count. Nor does a restart or a shutdown.
desktop_has_ended() {
  # Asking is dear, so logind is left alone for as long as the process that opened the session lives.
  [ ! -d "/proc/${leader:-0}" ] || return 1
  seated=$(seated_sessions 2>/dev/null) && owner=$(id -u -- "$1") || return
  while read -r user session; do
    [ "$user" = "$owner" ] || continue
    leader=$(loginctl show-session -p Leader --value "$session" 2>/dev/null)
    return 1
  done <<END || return
$seated
END
  # A program can delay a shutdown for half a minute, during which only logind knows of it.
  [ "$(busctl get-property org.freedesktop.login1 /org/freedesktop/login1 org.freedesktop.login1.Manager \
    PreparingForShutdown)" = 'b false' ] || return
  case $(systemctl is-system-running) in stopping | '') return 1 ;; esac
}

# Undoes Switch User. A lock is lifted only for an account that has no password with which its user could do that.
desktop_resume() {
  session=$(seated_sessions | awk -v user="$(id -u -- "$1")" '$1 == user { print $2; exit }')
  [ -n "$session" ] && loginctl activate "$session" || return
  if awk -F: -v user="$1" '$1 == user && $2 ~ /^[!*]+$/ { found = 1 } END { exit !found }' /etc/shadow; then
    loginctl unlock-session "$session"
  fi
}

# Succeeds if logind knows no regular user. Sets $users to the ids of those that it knows.
no_user_is_left() {
  listed=$(loginctl list-users --no-legend) || return
  users=
  for user in $(echo "$listed" | awk '{ print $1 }'); do
    if is_regular_id "$user"; then users="$users $user"; fi
  done
  [ -z "$users" ]
}

# Terminates all sessions. Programs get five seconds to save their work, and are then killed.
# shellcheck disable=SC2086 # A list of numbers.
end_sessions() {
  users=
  no_user_is_left && return
  loginctl disable-linger $users
  loginctl terminate-user $users
  within 5 no_user_is_left && return
  loginctl kill-user --signal=KILL $users
  within 10 no_user_is_left
}

# Clears the text consoles, which would otherwise show the last user's output to the next.
wipe_consoles() {
  for screen in /sys/class/vc/vcs[1-9]*; do
    [ ! -e "$screen" ] || printf '\033c\033[3J' >"/dev/tty${screen##*vcs}"
  done
}

desktop_stop() {
  forget_login
  systemctl stop --no-block "$service" && end_sessions && systemctl stop "$service" && wipe_consoles
}

start_service() {
  # Without the reset, quick changes of user would hit systemd's start rate limit.
  systemctl reset-failed "$service" 2>/dev/null
  systemctl start "$service"
}

desktop_show_login() {
  forget_login && start_service
}

# Asking logind is dear under emulation, so that waits until the user has a runtime folder.
has_logged_in() {
  [ -d "/run/user/$uid" ] && desktop_belongs_to "$1"
}

desktop_log_in() {
  mkdir -p /run/vmop-agent && arrange_login "$1" && start_service &&
    within "$patience" has_logged_in "$1"
  set -- $?
  forget_login && return "$1"
}

# Appends standard input to the file $config through a bind mount, so that the addition cannot survive a power cut.
extend_config() {
  { cat "$config" && echo && cat; } >/run/vmop-agent/config || return
  chcon --reference="$config" /run/vmop-agent/config 2>/dev/null
  mount --bind /run/vmop-agent/config "$config"
}

restore_config() {
  ! mountpoint -q "$config" || umount -l "$config"
}
