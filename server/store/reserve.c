#include "server/store/reserve.h"

#include "server/base/buffer.h"
#include "server/base/log.h"
#include "server/base/number.h"
#include "server/store/access.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define READ_ONLY_REASON "The disk is full, so the database is read-only, except that jobs can be deleted."

void reserve_open(store *db, bool create) {
  buffer path = {0};
  char *database = realpath(db->path, NULL); /* a link may lead to another disk */
  if (database) buffer_format(&path, "%s-reserve", database);
  free(database);
  if (db->reserve < 0 && path.length > 0 && !path.failed)
    db->reserve = open(path.data, O_RDWR | O_CLOEXEC | O_NOFOLLOW | (create ? O_CREAT : 0), 0600);
  buffer_free(&path);
  db->reserve_bytes = fmax(db->reserve_bytes, reserve_bytes_held(db)); /* it never shrinks */
}

double reserve_bytes_held(const store *db) {
  struct stat file;
  return db->reserve >= 0 && fstat(db->reserve, &file) == 0 ? 512 * (double)file.st_blocks : 0;
}

/* Where it can, the file keeps a length of zero, so that copies of the folder do not carry the blocks. */
static bool allocate(const store *db, double bytes) {
  if (fallocate(db->reserve, FALLOC_FL_KEEP_SIZE, 0, (off_t)bytes) == 0) return true;
  return errno == EOPNOTSUPP && posix_fallocate(db->reserve, 0, (off_t)bytes) == 0;
}

bool reserve_fill(store *db) {
  if (db->reserve >= 0 && !db->reserve_complete) {
    double bytes = fmin(db->reserve_bytes, reserve_bytes_held(db) + store_free_bytes(db));
    db->reserve_complete = bytes > 0 && allocate(db, bytes) && bytes == db->reserve_bytes;
  }
  double lacking = db->reserve < 0 || db->reserve_complete ? 0 : db->reserve_bytes - reserve_bytes_held(db);
  bool writable = lacking <= 0 && store_reachable_bytes(db) > 0;
  if (writable && db->read_only) log_line("database: the disk has room again");
  if (!writable && !db->read_only)
    log_line("database: %s That ends once more than %s are free.", READ_ONLY_REASON,
             bytes_text(lacking + HEADROOM).text);
  db->read_only = !writable;
  return writable;
}

void reserve_release(store *db) {
  if (db->reserve >= 0 && ftruncate(db->reserve, 0) == 0) db->reserve_complete = false;
}

const char *store_read_only_reason(store *db) {
  if (pthread_mutex_trylock(&db->write_lock) == 0) {
    reserve_fill(db);
    pthread_mutex_unlock(&db->write_lock);
  }
  return db->read_only ? READ_ONLY_REASON : NULL;
}
