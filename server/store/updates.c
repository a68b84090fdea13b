#include "server/store/updates.h"

#include "server/store/access.h"
#include "server/store/packing.h"

#include <stdlib.h>

/* Straight into the pages: a bound value would be copied once more. */
static void fill_checkpoint(connection *link, const void *data, size_t bytes) {
  sqlite3_blob *blob = NULL;
  if (link->status != STORE_OK) return;
  if (sql_check(link, sqlite3_blob_open(link->handle, "main", "checkpoints", "data",
                                        sqlite3_last_insert_rowid(link->handle), 1, &blob)))
    sql_check(link, sqlite3_blob_write(blob, data, (int)bytes, 0));
  sqlite3_blob_close(blob);
}

static void cut_output(connection *link, int64_t job) {
  sql_run(
      link,
      "DELETE FROM chunks WHERE job = ?1 AND first >= coalesce((SELECT CASE series WHEN ?2 THEN history_rows "
      "WHEN ?3 THEN snapshot_values WHEN ?4 THEN snapshots END FROM checkpoints WHERE job = ?1), 0)",
      "iiii", job, (int64_t)SERIES_HISTORY, (int64_t)SERIES_SNAPSHOTS, (int64_t)SERIES_SNAPSHOT_TIMES);
}

static void add_chunk(connection *link, int64_t job, const chunk *rows) {
  uint8_t *packed = rows->series == SERIES_HISTORY ? malloc(chunk_bytes(rows) + PACKING_SLACK) : NULL;
  size_t length = packed ? pack_chunk(rows, packed) : 0;
  sqlite3_stmt *insert =
      sql_query(link, "INSERT INTO chunks VALUES (NULL, ?, ?, ?, ?, ?, ?)", "iiiii", job,
                (int64_t)rows->series, (int64_t)rows->first, (int64_t)rows->count, (int64_t)rows->columns);
  if (insert)
    sql_check(link, sqlite3_bind_blob64(insert, 6, length ? packed : (const void *)rows->values,
                                        length ? length : chunk_bytes(rows), SQLITE_STATIC));
  sql_finish(link, insert);
  free(packed);
}

static void add_checkpoint(connection *link, const job_update *update) {
  const checkpoint *saved = update->saved;
  size_t bytes = saved->length * sizeof(double);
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
  for (const job_update *update = context; update; update = update->next) {
    if (update->kind != UPDATE_START && update->kind != UPDATE_CHUNK)
      sql_run(link, "DELETE FROM checkpoints WHERE job = ?", "i", update->job);
    switch (update->kind) {
    case UPDATE_START:
      sql_run(link,
              "UPDATE jobs SET status = 'running', started_at = coalesce(started_at, ?), "
              "strikes = strikes + ?, provenance = ? WHERE id = ?",
              "diti", update->time, (int64_t)update->strike, update->ending.provenance, update->job);
      cut_output(link, update->job);
      break;
    case UPDATE_RESET: cut_output(link, update->job); break;
    case UPDATE_CHUNK: add_chunk(link, update->job, update->rows); break;
    case UPDATE_CHECKPOINT: add_checkpoint(link, update); break;
    case UPDATE_END: end_job(link, update); break;
    }
  }
}

store_status store_update_jobs(store *db, const job_update *first, bool relieves) {
  return store_write(db, relieves ? WRITE_RELIEVES : WRITE_GROWS, apply, (void *)first);
}

static void requeue(connection *link, void *context) {
  (void)context;
  sql_run(link, "UPDATE jobs SET status = 'queued' WHERE status = 'running'", "");
}

store_status store_requeue_jobs(store *db) {
  return store_write(db, WRITE_RELIEVES, requeue, NULL);
}
