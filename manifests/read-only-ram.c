/*
 * Lets QEMU start a clone from an image repository that is mounted read-only. The runner preloads it into QEMU.
 *
 * A clone maps its parent's RAM privately, and never writes to the file. Before 8.2, QEMU opens that file for writing
 * all the same. Where that is refused, this opens it for reading.
 */
#define _GNU_SOURCE
#undef _FORTIFY_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdarg.h>

static const char ram_of_parents[] = "*/hotdesk-parents/*/ram";

int open64(const char *path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  int has_mode = (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE;
  int file = openat(AT_FDCWD, path, flags, has_mode ? va_arg(rest, mode_t) : 0);
  va_end(rest);
  int is_refused = file < 0 && flags == O_RDWR && (errno == EROFS || errno == EACCES);
  return is_refused && fnmatch(ram_of_parents, path, 0) == 0 ? openat(AT_FDCWD, path, O_RDONLY) : file;
}

/* What a hardened build calls in place of open64, if it passes no mode. */
int __open64_2(const char *path, int flags) {
  return open64(path, flags);
}
