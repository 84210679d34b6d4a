#!/bin/sh
# The desktop is SDDM, whose automatic login happens once after each start of the service, and needs a session's name.
# shellcheck disable=SC2034,SC2154 source-path=SCRIPTDIR/..
. "$parts/logind.sh"
service=sddm.service
config=/etc/sddm.conf

# The setting sddm_session, or else Plasma, or else the first that is installed.
session_name() {
  for file in /usr/share/xsessions/plasma*.desktop /usr/share/wayland-sessions/plasma*.desktop \
    /usr/share/xsessions/*.desktop /usr/share/wayland-sessions/*.desktop; do
    case $file in */lightdm-xsession.desktop) continue ;; esac
    [ ! -f "$file" ] || break
  done
  echo "${sddm_session:-${file##*/}}"
}

arrange_login() {
  [ -f "$config" ] || : >"$config"
  printf '%s\n' '[Autologin]' "User=$1" "Session=$(session_name)" Relogin=false | extend_config
}

forget_login() {
  restore_config
}

# If the previous agent was killed during a login, its automatic login is still set up.
forget_login
