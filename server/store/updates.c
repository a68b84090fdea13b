#include "server/store/updates.h"

#include "server/store/access.h"
#include "server/store/packing.h"
#include "server/store/room.h"

#include <math.h>
#include <stdlib.h>

/* One transaction's updates, with the limits as they were before it began. */
typedef struct {
  const job_update *first;
  double size_limit, capacity, quota;
  double largest_job; /* the most bytes that one of the jobs which write has stored */
} update_batch;

#define PAST_CHECKPOINT                                                                                      \
  "FROM chunks WHERE job = ?1 AND series <> ?5 AND first >= "                                                \
  "coalesce((SELECT CASE series WHEN ?2 THEN history_rows "                                                  \
  "WHEN ?3 THEN snapshot_values WHEN ?4 THEN snapshots END FROM checkpoints WHERE job = ?1), 0)"

/* Writes the blob straight into its pages. Binding it as a value would copy it once more. */
static void fill_checkpoint(connection *link, const void *data, size_t bytes) {
  sqlite3_blob *blob = NULL;
  if (link->status != STORE_OK) return;
  if (sql_check(link, sqlite3_blob_open(link->handle, "main", "checkpoints", "data",
                                        sqlite3_last_insert_rowid(link->handle), 1, &blob)))
    sql_check(link, sqlite3_blob_write(blob, data, (int)bytes, 0));
  sqlite3_blob_close(blob);
}

static void cut_output(connection *link, int64_t job) {
  const int64_t history = SERIES_HISTORY, snapshots = SERIES_SNAPSHOTS, times = SERIES_SNAPSHOT_TIMES;
  const int64_t initial = SERIES_INITIAL;
  int64_t bytes = sql_number(link, "SELECT sum(length(data)) " PAST_CHECKPOINT, "iiiii", job, history,
                             snapshots, times, initial);
  if (bytes == 0) return;
  sql_run(link, "UPDATE jobs SET stored_bytes = stored_bytes - ? WHERE id = ?", "ii", bytes, job);
  sql_run(link, "DELETE " PAST_CHECKPOINT, "iiiii", job, history, snapshots, times, initial);
}

/* Adds the bytes to the job's, and fails the transaction if that passes one of the job's limits. */
static void count_output(connection *link, update_batch *batch, int64_t job, size_t bytes) {
  sql_run(link, "UPDATE jobs SET stored_bytes = stored_bytes + ? WHERE id = ?", "ii", (int64_t)bytes, job);
  sqlite3_stmt *query = sql_query(link,
                                  "SELECT stored_bytes, (SELECT stored_bytes FROM owner_storage "
                                  "WHERE owner = coalesce(jobs.owner, '')) FROM jobs WHERE id = ?",
                                  "i", job);
  if (!sql_row(link, query)) return;
  double own = sqlite3_column_double(query, 0), owners = sqlite3_column_double(query, 1);
  sqlite3_reset(query);
  batch->largest_job = fmax(batch->largest_job, own);
  if (own > fmin(batch->capacity, batch->quota)) sql_fail(link, STORE_TOO_LARGE);
  if (owners > batch->quota) sql_fail(link, STORE_OVER_QUOTA);
}

static void add_chunk(connection *link, update_batch *batch, int64_t job, const chunk *rows) {
  uint8_t *packed = rows->series == SERIES_HISTORY ? malloc(chunk_bytes(rows) + PACKING_SLACK) : NULL;
  size_t length = packed ? pack_chunk(rows, packed) : 0;
  count_output(link, batch, job, length ? length : chunk_bytes(rows));
  sqlite3_stmt *insert = sql_query(link, "INSERT INTO chunks VALUES (NULL, ?, ?, ?, ?, ?, ?)", "iiiii", job,
                                   (int64_t)rows->series, (int64_t)rows->first, (int64_t)rows->count,
                                   (int64_t)encode_columns(rows->columns));
  if (insert)
    sql_check(link, sqlite3_bind_blob64(insert, 6, length ? packed : (const void *)rows->values,
                                        length ? length : chunk_bytes(rows), SQLITE_STATIC));
  sql_finish(link, insert);
  free(packed);
}

static void add_checkpoint(connection *link, update_batch *batch, const job_update *update) {
  const checkpoint *saved = update->saved;
  size_t bytes = saved->length * sizeof(double);
  batch->largest_job = fmax(batch->largest_job, (double)bytes);
  sql_run(link, "UPDATE jobs SET strikes = 0, progress = ? WHERE id = ?", "di", update->ending.progress,
          update->job);
  sql_run(link, "INSERT INTO checkpoints VALUES (?, ?, ?, ?, ?, zeroblob(?))", "iiiidi", update->job,
          (int64_t)saved->history_rows, (int64_t)saved->snapshots, (int64_t)saved->snapshot_values,
          saved->solve_seconds, (int64_t)bytes);
  fill_checkpoint(link, saved->solver, bytes);
}

static void end_job(connection *link, const job_update *update) {
  const ending *end = &update->ending;
  sql_run(link,
          "UPDATE jobs SET status = ?, message = ?, summary = ?, provenance = ?, warnings = coalesce(?, "
          "warnings), "
          "progress = max(progress, ?), finished_at = ? WHERE id = ?",
          "tttttddi", status_names[end->status], end->message, end->summary, end->provenance, end->warnings,
          end->progress, update->time, update->job);
}

static void apply(connection *link, void *context) {
  update_batch *batch = context;
  for (const job_update *update = batch->first; update; update = update->next) {
    if (update->kind != UPDATE_START && update->kind != UPDATE_CHUNK)
      sql_run(link, "DELETE FROM checkpoints WHERE job = ?", "i", update->job);
    switch (update->kind) {
    case UPDATE_START:
      sql_run(link,
              "UPDATE jobs SET status = 'running', started_at = coalesce(started_at, ?), "
              "strikes = strikes + ?, provenance = ? WHERE id = ?",
              "diti", update->time, (int64_t)update->first_start, update->ending.provenance, update->job);
      cut_output(link, update->job);
      break;
    case UPDATE_RESET: cut_output(link, update->job); break;
    case UPDATE_CHUNK: add_chunk(link, batch, update->job, update->rows); break;
    case UPDATE_CHECKPOINT: add_checkpoint(link, batch, update); break;
    case UPDATE_END: end_job(link, update); break;
    }
  }
  double limit = store_limit_for(batch->size_limit, batch->largest_job);
  if (limit < batch->size_limit && store_used_bytes(link) > limit) sql_fail(link, STORE_FULL);
}

store_status store_update_jobs(store *db, const job_update *first, bool uses_reserve) {
  update_batch batch = {first, store_size_limit(db), store_capacity(db), db->quota, 0};
  return store_write(db, uses_reserve ? WRITE_USES_RESERVE : WRITE_GROWS, apply, &batch);
}

static void requeue(connection *link, void *context) {
  (void)context;
  sql_run(link, "UPDATE jobs SET status = 'queued' WHERE status = 'running'", "");
}

store_status store_requeue_jobs(store *db) {
  return store_write(db, WRITE_USES_RESERVE, requeue, NULL);
}
