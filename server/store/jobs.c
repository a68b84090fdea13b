#include "server/store/jobs.h"

#include "server/base/utf8.h"
#include "server/result/series.h"
#include "server/store/access.h"

#include <stdlib.h>
#include <string.h>

_Static_assert(SERIES_STATE == 1, "JOB_COLUMNS names the state by its number");

#define JOB_COLUMNS                                                                                          \
  "SELECT jobs.id, sweep, owner, jobs.name, jobs.notes, jobs.tags, varies, status, message, summary, "       \
  "provenance, warnings, "                                                                                   \
  "progress, created_at, started_at, finished_at, estimated_steps, estimated_seconds, estimated_bytes, "     \
  "estimated_output, strikes, slurm_batch, slurm_task, slurm_id, "                                           \
  "EXISTS (SELECT 1 FROM chunks WHERE job = jobs.id AND series = 1), "
#define WITH_SPEC JOB_COLUMNS "(SELECT spec FROM specs WHERE specs.job = jobs.id) "
#define WITHOUT_SPEC JOB_COLUMNS "NULL "

enum { DELETED_AT_ONCE = 64, SHORTEST_INDEXED_TEXT = 3 };

void stored_job_free(stored_job *job) {
  free(job->owner);
  free(job->varies);
  free(job->spec);
  free(job->slurm_batch);
  labels_free(&job->labels);
  ending_free(&job->ending);
  *job = (stored_job){0};
}

static void read_job(connection *link, sqlite3_stmt *query, stored_job *job) {
  int column = 0;
  job->id = sqlite3_column_int64(query, column++);
  job->sweep = sqlite3_column_int64(query, column++);
  char *status = NULL;
  char **texts[] = {&job->owner,          &job->labels.name,    &job->labels.notes,
                    &job->labels.tags,    &job->varies,         &status,
                    &job->ending.message, &job->ending.summary, &job->ending.provenance,
                    &job->ending.warnings};
  for (size_t i = 0; i < FL_COUNT(texts); i++) *texts[i] = sql_copy_text(link, query, column++);
  double *numbers[] = {&job->ending.progress, &job->created_at, &job->started_at, &job->finished_at,
                       &job->steps,           &job->seconds,    &job->bytes,      &job->output_bytes};
  for (size_t i = 0; i < FL_COUNT(numbers); i++) *numbers[i] = sql_real(query, column++);
  job->crash_count = sqlite3_column_int(query, column++);
  job->slurm_batch = sql_copy_text(link, query, column++);
  job->slurm_task = sqlite3_column_int64(query, column++);
  job->slurm_id = sqlite3_column_int64(query, column++);
  job->has_state = sqlite3_column_int(query, column++) && job->ending.summary;
  job->spec = sql_copy_text(link, query, column);
  job->ending.status = status ? status_named(status) : STATUS_COUNT;
  if (job->ending.status == STATUS_COUNT) sql_check(link, SQLITE_CORRUPT);
  free(status);
}

store_status store_get_job(store *db, int64_t id, stored_job *job) {
  *job = (stored_job){0};
  connection *link = store_borrow(db);
  sqlite3_stmt *query = sql_query(link, WITH_SPEC "FROM jobs WHERE id = ?", "i", id);
  if (sql_found(link, query)) read_job(link, query, job);
  if (link->status != STORE_OK) stored_job_free(job);
  return store_return(db, link);
}

static store_status visit_all(store *db, connection *link, sqlite3_stmt *query, job_visitor *visit,
                              void *context) {
  for (bool goes_on = true; goes_on && sql_row(link, query);) {
    stored_job job = {0};
    read_job(link, query, &job);
    goes_on = link->status == STORE_OK && visit(context, &job);
    stored_job_free(&job);
  }
  return store_return(db, link);
}

/* The query starts from the most selective index, which also yields the ids in order. So a page costs the
 * same however many jobs there are. */
static void compose_list(buffer *sql, const job_filter *filter, bool indexed_text) {
  const char *id = indexed_text ? "job_text.rowid" : filter->tag ? "job_tags.job" : "jobs.id";
  buffer_add(sql, WITH_SPEC "FROM ");
  if (indexed_text || filter->tag)
    buffer_format(sql, "%s CROSS JOIN jobs ON jobs.id = %s", indexed_text ? "job_text" : "job_tags", id);
  else
    buffer_format(sql, "jobs%s",
                  filter->sweep > 0 ? " INDEXED BY jobs_by_sweep"
                  : filter->status  ? " INDEXED BY jobs_by_status"
                                    : "");
  buffer_format(sql, " WHERE %s < ?1", id);
  if (filter->status) buffer_add(sql, " AND status = ?2");
  if (filter->owner) buffer_add(sql, " AND owner = ?3");
  if (filter->sweep != ANY_SWEEP) buffer_add(sql, " AND sweep = ?4");
  if (filter->tag)
    buffer_add(sql, indexed_text ? " AND EXISTS (SELECT 1 FROM job_tags WHERE tag = ?5 AND job = jobs.id)"
                                 : " AND tag = ?5");
  if (indexed_text)
    buffer_add(sql, " AND job_text MATCH '\"' || replace(?6, '\"', '\"\"') || '\"'");
  else if (filter->text)
    buffer_add(sql, " AND contains_any_case(printf('%s %s %s', name, notes, tags), ?6)");
  buffer_format(sql, " ORDER BY %s DESC", id);
}

store_status store_list_jobs(store *db, const job_filter *filter, job_visitor *visit, void *context) {
  buffer sql = {0};
  compose_list(&sql, filter,
               filter->text && utf8_count(filter->text, strlen(filter->text)) >= SHORTEST_INDEXED_TEXT);
  connection *link = store_borrow(db);
  if (sql.failed) sql_check(link, SQLITE_NOMEM);
  sqlite3_stmt *query = sql_query(link, buffer_text(&sql), "ittitt", filter->before, filter->status,
                                  filter->owner, filter->sweep, filter->tag, filter->text);
  buffer_free(&sql);
  return visit_all(db, link, query, visit, context);
}

store_status store_unfinished_jobs(store *db, job_visitor *visit, void *context) {
  connection *link = store_borrow(db);
  sqlite3_stmt *query = sql_query(
      link,
      WITHOUT_SPEC "FROM jobs INDEXED BY jobs_by_status WHERE status IN ('queued', 'running') ORDER BY id",
      "");
  return visit_all(db, link, query, visit, context);
}

store_status store_jobs_of_sweep(store *db, int64_t sweep, job_visitor *visit, void *context) {
  connection *link = store_borrow(db);
  return visit_all(db, link,
                   sql_query(link, WITHOUT_SPEC "FROM jobs WHERE sweep = ? ORDER BY id", "i", sweep), visit,
                   context);
}

store_status store_count_jobs(store *db, int64_t sweep, size_t counts[STATUS_COUNT]) {
  memset(counts, 0, STATUS_COUNT * sizeof *counts);
  connection *link = store_borrow(db);
  sqlite3_stmt *query = sql_query(link,
                                  sweep == ANY_SWEEP ? "SELECT status, count FROM job_counts"
                                                     : "SELECT status, count FROM job_counts WHERE sweep = ?",
                                  "i", sweep);
  while (sql_row(link, query)) {
    job_status status = status_named((const char *)sqlite3_column_text(query, 0));
    if (status != STATUS_COUNT) counts[status] += (size_t)sqlite3_column_int64(query, 1);
  }
  return store_return(db, link);
}

typedef struct {
  int64_t id;
  const label_change *change;
} relabelling;

static void relabel(connection *link, void *context) {
  const relabelling *r = context;
  const label_change *c = r->change;
  if (sql_run(link,
              "UPDATE jobs SET name = iif(?, ?, name), notes = iif(?, ?, notes), tags = iif(?, ?, tags) "
              "WHERE id = ?",
              "itititi", (int64_t)c->name, c->values.name, (int64_t)c->notes, c->values.notes,
              (int64_t)c->tags, c->values.tags, r->id) == 0)
    sql_fail(link, STORE_MISSING);
}

store_status store_relabel_job(store *db, int64_t id, const label_change *change) {
  return store_write(db, WRITE_GROWS, relabel, &(relabelling){id, change});
}

static void delete_range(connection *link, void *context) {
  const int64_t *ends = context;
  int64_t sweep = sql_number(link, "SELECT sweep FROM jobs WHERE id BETWEEN ? AND ?", "ii", ends[0], ends[1]);
  sql_run(link, "DELETE FROM jobs WHERE id BETWEEN ? AND ?", "ii", ends[0], ends[1]);
  /* A sweep goes with its last job. */
  sql_run(link, "DELETE FROM job_counts WHERE sweep = ? AND count = 0", "i", sweep);
  sql_run(link, "DELETE FROM sweeps WHERE id = ?1 AND NOT EXISTS (SELECT 1 FROM jobs WHERE sweep = ?1)", "i",
          sweep);
}

store_status store_delete_jobs(store *db, int64_t first, int64_t last) {
  store_status status = STORE_OK;
  for (int64_t batch = DELETED_AT_ONCE; first <= last && status == STORE_OK;) {
    int64_t ends[] = {first, last - first < batch ? last : first + batch - 1};
    status = store_write(db, WRITE_USES_RESERVE, delete_range, ends);
    if (status == STORE_OK) first = ends[1] + 1;
    if (status != STORE_FULL || batch == 1) continue;
    store_shrink(db);
    batch /= 2;
    status = STORE_OK;
  }
  store_shrink(db);
  return status;
}
