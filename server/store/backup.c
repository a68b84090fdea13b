#include "server/store/access.h"

#include "server/base/buffer.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool check_source(const char *path, struct stat *facts, fl_error *error) {
  int file = open(path, O_RDONLY | O_CLOEXEC);
  if (file < 0) return fl_fail(error, "cannot open the database %s: %s", path, strerror(errno));
  bool sound = fstat(file, facts) == 0 && store_check_header(file, path, error);
  close(file);
  return sound;
}

static bool copy_into(const char *path, const char *draft, const char *target, fl_error *error) {
  connection *link = connection_open(path, SQLITE_OPEN_READONLY);
  if (!link) return fl_fail(error, "there is not enough memory to open %s", path);
  bool copied = store_identify(link, path, error) >= 0;
  if (copied) sql_run(link, "VACUUM INTO ?", "t", draft);
  if (copied && link->status != STORE_OK)
    copied = fl_fail(error, "cannot write %s: %s", target, link->cause.message);
  connection_close(link);
  return copied;
}

/* The copy gets its name only once it is whole and on disk. */
bool store_backup(const char *path, const char *target, fl_error *error) {
  struct stat source = {0};
  if (!check_source(path, &source, error)) return false;
  if (access(target, F_OK) == 0)
    return fl_fail(error, "%s exists already; remove it, or choose another name", target);
  buffer draft = {0};
  buffer_format(&draft, "%s%s.%d.partial", target[0] == '/' ? "" : "./", target, (int)getpid());
  int file = open(buffer_text(&draft), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, (source.st_mode & 0666) | 0600);
  bool done = file >= 0 ? copy_into(path, draft.data, target, error)
                        : fl_fail(error, "cannot write %s: %s", target, strerror(errno));
  if (done && (fsync(file) != 0 || rename(draft.data, target) != 0))
    done = fl_fail(error, "cannot write %s: %s", target, strerror(errno));
  if (file >= 0 && !done) unlink(draft.data);
  if (file >= 0) close(file);
  buffer_free(&draft);
  return done;
}
