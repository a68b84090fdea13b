/* Transactions, and the disk space that they need. Even deleting writes to the log first, so growth stops
 * early, and a reserve stands by for when something else fills the disk. */
#include "server/store/access.h"

#include "server/base/log.h"

#include <fcntl.h>
#include <libgen.h>
#include <math.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

#define LARGEST_RESERVE 0x1p24
#define LARGEST_LOG 0x1p23 /* between checkpoints */
#define HEADROOM (16.0 * PAGE_BYTES)
#define NO_LIMIT 1073741823.0 /* pages */

static double free_bytes(const store *db) {
  struct statvfs disk;
  return fstatvfs(db->file, &disk) == 0 ? (double)disk.f_bavail * (double)disk.f_frsize : INFINITY;
}

static double file_size_limit(void) {
  struct rlimit limit;
  return getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY ? (double)limit.rlim_cur
                                                                                 : INFINITY;
}

static bool hold_reserve(store *db) {
  if (db->reserve < 0 || db->reserve_held) return true;
  db->reserve_held = free_bytes(db) > (double)db->reserve_bytes &&
                     posix_fallocate(db->reserve, 0, (off_t)db->reserve_bytes) == 0;
  return db->reserve_held;
}

static void release_reserve(store *db) {
  if (db->reserve >= 0 && ftruncate(db->reserve, 0) == 0) db->reserve_held = false;
}

void store_plan_space(store *db) {
  double room = fmin(free_bytes(db), file_size_limit()),
         log_bytes = fmax(fmin(LARGEST_LOG, room / 8), HEADROOM / 2);
  sqlite3_wal_autocheckpoint(db->writer->handle, (int)(log_bytes / PAGE_BYTES));
  sql_script(db->writer, "PRAGMA journal_size_limit = %.0f", 4 * log_bytes);
  connection_settle(db->writer);
  char *path = realpath(db->path, NULL);
  db->reserve = path ? open(dirname(path), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600) : -1;
  db->reserve_bytes = (size_t)fmin(LARGEST_RESERVE, fmax(room / 4, HEADROOM));
  free(path);
  hold_reserve(db);
}

/* A new page is written twice: to the log, and from there to the file. */
static double allowed_pages(store *db) {
  double bytes = (double)sql_number(db->writer, "PRAGMA page_count", "") * PAGE_BYTES;
  double only_in_log = fmax(0, bytes - store_bytes(db));
  double allowed = fmin(bytes + (free_bytes(db) - only_in_log - HEADROOM) / 2, file_size_limit() - HEADROOM);
  if (db->max_bytes > 0) allowed = fmin(allowed, db->max_bytes);
  return fmin(fmax(allowed, bytes) / PAGE_BYTES, NO_LIMIT);
}

static store_status transact(store *db, write_kind kind, void (*work)(connection *, void *), void *context) {
  connection *link = db->writer;
  sql_script(link, "PRAGMA max_page_count = %.0f", floor(kind == WRITE_GROWS ? allowed_pages(db) : NO_LIMIT));
  sql_run(link, "BEGIN IMMEDIATE", "");
  if (link->status == STORE_OK) work(link, context);
  store_status status = connection_settle(link);
  if (status == STORE_OK) {
    sql_run(link, "COMMIT", "");
    status = connection_settle(link);
  }
  if (!sqlite3_get_autocommit(link->handle)) sqlite3_exec(link->handle, "ROLLBACK", NULL, NULL, NULL);
  if (status == STORE_ERROR) log_line("database: writing failed: %s", link->cause.message);
  return status;
}

/* Gives up at once if a backup is reading. */
static void empty_log(const store *db) {
  enum { PATIENCE_MILLISECONDS = 200 };
  if (!db->exclusive) return;
  int64_t usual = sql_number(db->writer, "PRAGMA busy_timeout", "");
  sqlite3_busy_timeout(db->writer->handle, PATIENCE_MILLISECONDS);
  sqlite3_wal_checkpoint_v2(db->writer->handle, NULL, SQLITE_CHECKPOINT_TRUNCATE, NULL, NULL);
  sqlite3_busy_timeout(db->writer->handle, (int)usual);
}

store_status store_write(store *db, write_kind kind, void (*work)(connection *link, void *context),
                         void *context) {
  pthread_mutex_lock(&db->write_lock);
  store_status status =
      kind == WRITE_RELIEVES || hold_reserve(db) ? transact(db, kind, work, context) : STORE_FULL;
  if (status == STORE_FULL) {
    if (kind == WRITE_RELIEVES) release_reserve(db);
    empty_log(db);
    if (kind == WRITE_RELIEVES || hold_reserve(db)) status = transact(db, kind, work, context);
  }
  pthread_mutex_unlock(&db->write_lock);
  return status;
}

typedef struct {
  int64_t step, left; /* pages */
} shrinking;

static void shrink_once(connection *link, void *context) {
  shrinking *pages = context;
  sql_script(link, "PRAGMA incremental_vacuum(%d)", (int)pages->step);
  pages->left = sql_number(link, "PRAGMA freelist_count", "");
}

void store_shrink(store *db) {
  /* Each step moves pages through the log, and lets other writers have their turn. */
  shrinking pages = {.left = INT64_MAX};
  for (int64_t before = 0; pages.left > 0 && pages.left != before; sched_yield()) {
    before = pages.left;
    pages.step =
        (int64_t)fmax(4, fmin(LARGEST_LOG, fmin(free_bytes(db), file_size_limit()) / 8) / PAGE_BYTES);
    if (store_write(db, WRITE_RELIEVES, shrink_once, &pages) != STORE_OK) break;
  }
  pthread_mutex_lock(&db->write_lock);
  empty_log(db);
  pthread_mutex_unlock(&db->write_lock);
}
