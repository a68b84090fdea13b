#include "server/store/room.h"

#include "server/store/access.h"

#include <math.h>
#include <sys/statvfs.h>

#define LARGEST_SMALL_JOB_SPACE 0x1p28
#define EMPTY_DATABASE_BYTES (32.0 * PAGE_BYTES)
/* Pages are not filled to the last byte. The capacity assumes less, so that a job within it finds room. */
#define USUAL_SHARE_OF_PAGES 0.95
#define LEAST_SHARE_OF_PAGES 0.9

/* Of a database that may grow to `limit` bytes. */
static double small_job_space(double limit) {
  return fmin(limit / 8, LARGEST_SMALL_JOB_SPACE);
}

double store_limit_for(double limit, double submission_bytes) {
  return submission_bytes <= small_job_space(limit) / 8 ? limit : limit - small_job_space(limit);
}

double store_capacity(store *db) {
  struct statvfs disk;
  double limit = db->max_bytes;
  if (fstatvfs(db->file, &disk) == 0 && disk.f_blocks > 0)
    limit = fmin(limit, (double)disk.f_blocks * (double)disk.f_frsize - db->reserve_bytes);
  return fmax(0, LEAST_SHARE_OF_PAGES * (limit - small_job_space(limit) - EMPTY_DATABASE_BYTES));
}

double store_room(store *db, double submission_bytes) {
  if (store_read_only_reason(db)) return 0;
  return USUAL_SHARE_OF_PAGES * (store_limit_for(store_size_limit(db), submission_bytes) - db->used_bytes);
}

double store_quota(const store *db) {
  return db->quota;
}

store_status store_claimed_bytes(store *db, const char *owner, double *bytes) {
  connection *link = store_borrow(db);
  *bytes = (double)sql_number(link, "SELECT claimed_bytes FROM owner_storage WHERE owner = coalesce(?, '')",
                              "t", owner);
  return store_return(db, link);
}

job_room store_room_for_job(store *db, int64_t id) {
  job_room found = {.room = INFINITY};
  connection *link = store_borrow(db);
  sqlite3_stmt *query = sql_query(
      link,
      "SELECT claimed_bytes - stored_bytes, "
      "claimed_bytes * coalesce((SELECT last_job - first_job + 1 FROM sweeps WHERE id = jobs.sweep), 1), "
      "(SELECT stored_bytes FROM owner_storage WHERE owner = coalesce(jobs.owner, '')) FROM jobs WHERE id = "
      "?",
      "i", id);
  if (sql_row(link, query)) {
    found.bytes_needed = sqlite3_column_double(query, 0);
    found.room = store_room(db, sqlite3_column_double(query, 1));
    found.over_quota = sqlite3_column_double(query, 2) + found.bytes_needed > db->quota;
  }
  store_return(db, link);
  return found;
}
