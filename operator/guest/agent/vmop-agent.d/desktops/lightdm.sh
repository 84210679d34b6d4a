#!/bin/sh
# The desktop is LightDM, whose automatic login happens once after each start of the service.
# shellcheck disable=SC2034,SC2154 source-path=SCRIPTDIR/..
. "$parts/logind.sh"
. "$parts/ready-desktop.sh"
service=lightdm.service
config=/etc/lightdm/lightdm.conf

arrange_login() {
  [ -f "$config" ] || : >"$config"
  printf '%s\n' '[Seat:*]' "autologin-user=$1" autologin-user-timeout=0 | extend_config
}

forget_login() {
  restore_config
}

# If the previous agent was killed during a login, its automatic login is still set up.
forget_login
