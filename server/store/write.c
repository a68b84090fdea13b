/* Transactions, and the disk space that they need. */
#include "server/store/access.h"

#include "server/base/log.h"
#include "server/store/reserve.h"

#include <math.h>
#include <sched.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>

#define LARGEST_RESERVE 0x1p24
#define LARGEST_LOG 0x1p23    /* between checkpoints */
#define NO_LIMIT 1073741823.0 /* pages */

double store_free_bytes(const store *db) {
  struct statvfs disk;
  return fstatvfs(db->file, &disk) == 0 ? (double)disk.f_bavail * (double)disk.f_frsize : INFINITY;
}

static double file_size_limit(void) {
  struct rlimit limit;
  return getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY ? (double)limit.rlim_cur
                                                                                 : INFINITY;
}

double store_reachable_bytes(store *db) {
  struct stat log_file;
  double bytes = store_free_bytes(db), only_in_log = db->used_bytes - store_bytes(db);
  /* The log gives up its space only once its new pages have found room in the file. */
  if (only_in_log <= bytes && db->log_path && stat(db->log_path, &log_file) == 0)
    bytes += (double)log_file.st_size;
  return bytes - HEADROOM;
}

double store_size_limit(store *db) {
  return fmin(db->max_bytes, store_bytes(db) + store_reachable_bytes(db));
}

double store_used_bytes(connection *link) {
  int64_t pages = sql_number(link, "PRAGMA page_count", "") - sql_number(link, "PRAGMA freelist_count", "");
  return (double)pages * PAGE_BYTES;
}

/* Moves the log's pages into the file, and truncates the log. It gives up after a moment if a backup is
 * reading. */
static void empty_log(const store *db) {
  enum { WAIT_MILLISECONDS = 200 };
  if (!db->exclusive) return;
  int64_t usual = sql_number(db->writer, "PRAGMA busy_timeout", "");
  sqlite3_busy_timeout(db->writer->handle, WAIT_MILLISECONDS);
  sqlite3_wal_checkpoint_v2(db->writer->handle, NULL, SQLITE_CHECKPOINT_TRUNCATE, NULL, NULL);
  sqlite3_busy_timeout(db->writer->handle, (int)usual);
}

void store_plan_space(store *db) {
  db->log_path = sqlite3_filename_wal(sqlite3_db_filename(db->writer->handle, "main"));
  empty_log(db); /* after a crash it may hold much of the free space */
  reserve_open(db, true);
  double room = fmin(store_bytes(db) + reserve_bytes_held(db) + store_free_bytes(db), file_size_limit());
  double log_bytes = fmax(fmin(LARGEST_LOG, room / 8), HEADROOM / 2);
  sqlite3_wal_autocheckpoint(db->writer->handle, (int)(log_bytes / PAGE_BYTES));
  sql_script(db->writer, "PRAGMA journal_size_limit = %.0f", 4 * log_bytes);
  db->used_bytes = store_used_bytes(db->writer);
  connection_reset(db->writer);
  db->max_bytes = fmin(db->max_bytes, file_size_limit() - HEADROOM);
  double wanted = fmin(LARGEST_RESERVE, fmax(db->reserve_bytes, fmax(room / 4, HEADROOM)));
  db->reserve_bytes = floor(wanted / PAGE_BYTES) * PAGE_BYTES;
  reserve_fill(db);
}

/* How many pages the file may have after the next transaction. Only half of the free space counts, because
 * a new page is written twice: to the log, and from there to the file. */
static double allowed_pages(store *db) {
  double bytes = (double)sql_number(db->writer, "PRAGMA page_count", "") * PAGE_BYTES;
  double only_in_log = fmax(0, bytes - store_bytes(db));
  double allowed = fmin(bytes + (store_free_bytes(db) - only_in_log - HEADROOM) / 2, db->max_bytes);
  return fmin(fmax(allowed, bytes) / PAGE_BYTES, NO_LIMIT);
}

static store_status transact(store *db, write_kind kind, void (*work)(connection *, void *), void *context) {
  connection *link = db->writer;
  sql_script(link, "PRAGMA max_page_count = %.0f", floor(kind == WRITE_GROWS ? allowed_pages(db) : NO_LIMIT));
  sql_run(link, "BEGIN IMMEDIATE", "");
  if (link->status == STORE_OK) work(link, context);
  double used_bytes = store_used_bytes(link);
  store_status status = connection_reset(link);
  if (status == STORE_OK) {
    sql_run(link, "COMMIT", "");
    status = connection_reset(link);
  }
  if (!sqlite3_get_autocommit(link->handle)) sqlite3_exec(link->handle, "ROLLBACK", NULL, NULL, NULL);
  if (status == STORE_OK) db->used_bytes = used_bytes;
  if (status == STORE_ERROR) log_line("database: writing failed: %s", link->cause.message);
  return status;
}

store_status store_write(store *db, write_kind kind, void (*work)(connection *link, void *context),
                         void *context) {
  pthread_mutex_lock(&db->write_lock);
  store_status status =
      kind == WRITE_USES_RESERVE || reserve_fill(db) ? transact(db, kind, work, context) : STORE_FULL;
  if (status == STORE_FULL) {
    if (kind == WRITE_USES_RESERVE) reserve_release(db);
    empty_log(db);
    if (kind == WRITE_USES_RESERVE || reserve_fill(db)) status = transact(db, kind, work, context);
    /* Take back what is left of the reserve, before whatever filled the disk does. */
    if (kind == WRITE_USES_RESERVE) empty_log(db);
    reserve_fill(db);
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
  /* Each step moves pages through the log, so the steps are kept small. Other writers get their turn
   * between them. */
  shrinking pages = {.left = INT64_MAX};
  for (int64_t before = 0; pages.left > 0 && pages.left != before; sched_yield()) {
    before = pages.left;
    pages.step = (int64_t)fmax(
        4, fmin(LARGEST_LOG, fmin(store_free_bytes(db) + reserve_bytes_held(db), file_size_limit()) / 8) /
               PAGE_BYTES);
    if (store_write(db, WRITE_USES_RESERVE, shrink_once, &pages) != STORE_OK) break;
  }
  pthread_mutex_lock(&db->write_lock);
  empty_log(db);
  reserve_fill(db);
  pthread_mutex_unlock(&db->write_lock);
}
