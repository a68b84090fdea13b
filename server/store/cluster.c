#include "server/store/cluster.h"

#include "server/store/access.h"

#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Renaming a file keeps its inode and its time of birth, and no way of copying it does. A snapshot of a whole
 * disk keeps both, and is told apart by its host or its path. */
typedef struct {
  char host[HOST_NAME_MAX + 1], path[PATH_MAX], id[64];
  double born_at;
} file_identity;

static bool identify(const char *path, file_identity *file) {
  struct statx facts;
  *file = (file_identity){.born_at = NAN};
  if (gethostname(file->host, sizeof file->host - 1) != 0 || !realpath(path, file->path) ||
      statx(AT_FDCWD, path, 0, STATX_INO | STATX_BTIME, &facts) != 0)
    return false;
  if (facts.stx_mask & STATX_BTIME)
    file->born_at = (double)facts.stx_btime.tv_sec + 1e-9 * facts.stx_btime.tv_nsec;
  snprintf(file->id, sizeof file->id, "%llu %.6f", (unsigned long long)facts.stx_ino, file->born_at);
  return true;
}

static file_relation relate(const file_identity *file, const char *host, const char *path, const char *id) {
  if (!host || !path || !id) return FILE_IS_UNRECORDED;
  if (strcmp(host, file->host) != 0 || strcmp(id, file->id) != 0) return FILE_IS_COPY;
  if (strcmp(path, file->path) == 0) return FILE_IS_ORIGINAL;
  /* The path differs. If the old one still leads to another such file, this one is a snapshot of it. */
  file_identity old;
  bool is_snapshot = identify(path, &old) && strcmp(old.id, id) == 0 && strcmp(old.path, file->path) != 0;
  return is_snapshot ? FILE_IS_COPY : FILE_IS_ORIGINAL;
}

static const char *text_at(sqlite3_stmt *query, int column) {
  return (const char *)sqlite3_column_text(query, column);
}

store_status store_get_instance(store *db, stored_instance *instance) {
  file_identity file;
  if (!identify(db->path, &file)) return STORE_MISSING;
  connection *link = store_borrow(db);
  sqlite3_stmt *query = sql_query(link,
                                  "SELECT name, last_batch, host, path, file_id, "
                                  "EXISTS (SELECT 1 FROM jobs WHERE slurm_batch NOT NULL) FROM instance",
                                  "");
  if (sql_found(link, query)) {
    *instance =
        (stored_instance){.last_batch = sqlite3_column_int64(query, 1),
                          .relation = relate(&file, text_at(query, 2), text_at(query, 3), text_at(query, 4)),
                          .has_batches = sqlite3_column_int(query, 5),
                          .file_born_at = file.born_at};
    snprintf(instance->name.text, sizeof instance->name.text, "%s", text_at(query, 0));
  }
  return store_return(db, link);
}

static void record_file(connection *link, void *context) {
  const file_identity *file = context;
  sql_run(link, "UPDATE instance SET host = ?, path = ?, file_id = ?", "ttt", file->host, file->path,
          file->id);
}

static void record_file_and_rename(connection *link, void *context) {
  record_file(link, context);
  sql_run(link, "UPDATE instance SET name = 'fluxlab-' || lower(hex(randomblob(4)))", "");
}

store_status store_keep_instance(store *db) {
  file_identity file;
  return identify(db->path, &file) ? store_write(db, WRITE_USES_RESERVE, record_file, &file) : STORE_MISSING;
}

store_status store_rename_instance(store *db) {
  file_identity file;
  return identify(db->path, &file) ? store_write(db, WRITE_USES_RESERVE, record_file_and_rename, &file)
                                   : STORE_MISSING;
}

static void count_batch(connection *link, void *context) {
  int64_t *number = context;
  sql_run(link, "UPDATE instance SET last_batch = last_batch + 1", "");
  *number = sql_number(link, "SELECT last_batch FROM instance", "");
}

store_status store_number_batch(store *db, int64_t *number) {
  return store_write(db, WRITE_USES_RESERVE, count_batch, number);
}

typedef struct {
  const char *batch;
  int64_t slurm_id;
  const int64_t *jobs;
  size_t count;
} assignment;

static void assign(connection *link, void *context) {
  const assignment *tasks = context;
  for (size_t task = 0; task < tasks->count; task++)
    sql_run(link, "UPDATE jobs SET slurm_batch = ?, slurm_task = ?, slurm_id = nullif(?, 0) WHERE id = ?",
            "tiii", tasks->batch, (int64_t)task, tasks->slurm_id, tasks->jobs[task]);
}

store_status store_assign_batch(store *db, const char *batch, int64_t slurm_id, const int64_t *jobs,
                                size_t count) {
  return store_write(db, WRITE_USES_RESERVE, assign, &(assignment){batch, slurm_id, jobs, count});
}

store_status store_checkpoint_header(store *db, int64_t job, checkpoint *header) {
  *header = (checkpoint){0};
  connection *link = store_borrow(db);
  sqlite3_stmt *query = sql_query(
      link, "SELECT history_rows, snapshots, snapshot_values, solve_seconds FROM checkpoints WHERE job = ?",
      "i", job);
  if (sql_row(link, query))
    *header = (checkpoint){.history_rows = (size_t)sqlite3_column_int64(query, 0),
                           .snapshots = (size_t)sqlite3_column_int64(query, 1),
                           .snapshot_values = (size_t)sqlite3_column_int64(query, 2),
                           .solve_seconds = sqlite3_column_double(query, 3)};
  return store_return(db, link);
}
