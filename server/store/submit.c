#include "server/store/submit.h"

#include "server/base/clock.h"
#include "server/store/access.h"
#include "server/store/saved_states.h"

#include <string.h>

typedef struct {
  const submission *work;
  const submitter *from;
  submission_ids *made;
} request;

store_status store_find_submission(store *db, const submitter *from, submission_ids *found) {
  connection *link = store_borrow(db);
  sqlite3_stmt *query = sql_query(
      link,
      "SELECT job, sweep, fingerprint = ?3 FROM idempotency_keys WHERE owner = coalesce(?1, '') AND key = ?2",
      "ttt", from->owner, from->key, from->fingerprint);
  if (!sql_row(link, query))
    sql_fail(link, STORE_MISSING);
  else if (!sqlite3_column_int(query, 2))
    sql_fail(link, STORE_CONFLICT);
  else
    *found = (submission_ids){sqlite3_column_int64(query, 0), sqlite3_column_int64(query, 1)};
  return store_return(db, link);
}

static int64_t insert_job(connection *link, const job_order *order, const char *owner, int64_t sweep,
                          double now) {
  double copied = order->initial_job ? store_final_state_bytes(link, order->initial_job) : 0;
  sql_run(link,
          "INSERT INTO jobs (owner, sweep, name, notes, tags, varies, warnings, created_at, estimated_steps, "
          "estimated_seconds, estimated_bytes, estimated_output, stored_bytes) "
          "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
          "titttttdddddd", owner, sweep, order->labels.name, order->labels.notes, order->labels.tags,
          order->varies, order->warnings, now, order->steps, order->seconds, order->bytes,
          order->output_bytes, job_order_record_bytes(order) + copied);
  int64_t id = sqlite3_last_insert_rowid(link->handle);
  sql_run(link, "INSERT INTO specs VALUES (?, ?)", "it", id, order->spec);
  if (order->initial_job) store_copy_final_state(link, order->initial_job, id);
  return id;
}

static void index_jobs(connection *link, const submission_ids *made, int64_t count) {
  sql_run(link,
          "INSERT INTO job_counts VALUES (?1, 'queued', ?2) ON CONFLICT DO UPDATE SET count = count + ?2",
          "ii", made->sweep, count);
  sql_run(link,
          "INSERT INTO owner_storage SELECT coalesce(owner, ''), sum(stored_bytes), sum(claimed_bytes) "
          "FROM jobs WHERE id >= ? ON CONFLICT DO UPDATE SET stored_bytes = stored_bytes + "
          "excluded.stored_bytes, "
          "claimed_bytes = claimed_bytes + excluded.claimed_bytes",
          "i", made->first_job);
  sql_run(link,
          "INSERT INTO job_tags SELECT DISTINCT value, jobs.id FROM jobs, json_each(tags) WHERE jobs.id >= ?",
          "i", made->first_job);
  sql_run(
      link,
      "INSERT INTO job_text (rowid, name, notes, tags) SELECT id, name, notes, tags FROM jobs WHERE id >= ?",
      "i", made->first_job);
}

static void insert(connection *link, void *context) {
  const request *r = context;
  const submission *work = r->work;
  submission_ids *made = r->made;
  double now = calendar_time();
  *made = (submission_ids){0};
  if (work->sweep) {
    sql_run(link, "INSERT INTO sweeps (owner, name, notes, tags, spec, created_at) VALUES (?, ?, ?, ?, ?, ?)",
            "tttttd", r->from->owner, work->labels.name, work->labels.notes, work->labels.tags, work->sweep,
            now);
    made->sweep = sqlite3_last_insert_rowid(link->handle);
  }
  int64_t last = 0;
  for (size_t i = 0; i < work->count; i++)
    last = insert_job(link, &work->jobs[i], r->from->owner, made->sweep, now);
  made->first_job = last + 1 - (int64_t)work->count;
  sql_run(link, "UPDATE sweeps SET first_job = ?, last_job = ? WHERE id = ?", "iii", made->first_job, last,
          made->sweep);
  index_jobs(link, made, (int64_t)work->count);
  if (r->from->key)
    sql_run(link, "INSERT INTO idempotency_keys VALUES (coalesce(?, ''), ?, ?, nullif(?, 0), nullif(?, 0))",
            "tttii", r->from->owner, r->from->key, r->from->fingerprint, work->sweep ? (int64_t)0 : last,
            made->sweep);
}

store_status store_submit(store *db, const submission *work, const submitter *from, submission_ids *made) {
  return store_write(db, WRITE_GROWS, insert, &(request){work, from, made});
}
