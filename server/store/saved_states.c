#include "server/store/saved_states.h"

#include "server/result/result.h"
#include "server/store/access.h"
#include "server/store/jobs.h"
#include "server/store/output.h"

#include <inttypes.h>
#include <stdlib.h>

/* Reads a series of `job`, which a run with that spec and that summary wrote. */
static store_status load_state(store *db, int64_t job, series_id series, const char *spec,
                               const char *summary, saved_state *state) {
  stored_source numbers;
  store_status status = store_open_source(db, job, &numbers);
  if (status != STORE_OK) return status;
  job_spec *earlier = spec_reload(spec, NULL);
  if (!earlier) return STORE_ERROR;
  if (numbers.source.length[series] != fl_problem_nodes(&earlier->problem))
    status = STORE_MISSING;
  else if (!saved_state_read(state, &earlier->problem, &numbers.source, series, summary_time(summary)))
    status = STORE_ERROR;
  spec_free(earlier);
  return status;
}

static bool load_final_state(store *db, int64_t id, saved_state *state, fl_error *why) {
  stored_job job = {0};
  store_status status = store_get_job(db, id, &job);
  bool exists = status == STORE_OK;
  job_status ended = job.ending.status;
  if (exists)
    status = has_ended(ended) && job.has_state
                 ? load_state(db, id, SERIES_STATE, job.spec, job.ending.summary, state)
                 : STORE_MISSING;
  stored_job_free(&job);
  if (status == STORE_OK) return true;
  if (status != STORE_MISSING)
    return fl_fail(why, "the state of job %" PRId64 " cannot be read; try again", id);
  if (!exists) return fl_fail(why, "there is no job %" PRId64 "; it may have been deleted", id);
  if (!has_ended(ended))
    return fl_fail(why, "job %" PRId64 " is still %s, so it has no final state yet", id, status_names[ended]);
  return fl_fail(why, "job %" PRId64 " ended as %s, and has no state stored", id, status_names[ended]);
}

static const saved_state *find_final_state(void *context, const cJSON *initial, fl_error *why) {
  final_states *self = context;
  const cJSON *id = json_get(initial, "job");
  if (!cJSON_IsNumber(id) || !range_holds(&(range){1, 1e15, .whole = true}, id->valuedouble)) {
    fl_fail(why, "%s",
            id ? "expected a job's id in \"job\""
               : "a server reads no files; give {\"job\": ID}, or the state itself");
    return NULL;
  }
  int64_t job = (int64_t)id->valuedouble;
  if (job == self->loaded_job) return &self->state;
  final_states_close(self);
  if (!load_final_state(self->db, job, &self->state, why)) return NULL;
  self->loaded_job = job;
  return &self->state;
}

void final_states_open(final_states *states, store *db) {
  *states = (final_states){.source = {find_final_state, states}, .db = db};
}

void final_states_close(final_states *states) {
  saved_state_free(&states->state);
  states->loaded_job = 0;
}

double store_final_state_bytes(connection *link, int64_t job) {
  return (double)sql_number(link, "SELECT sum(length(data)) FROM chunks WHERE job = ? AND series = ?", "ii",
                            job, (int64_t)SERIES_STATE);
}

void store_copy_final_state(connection *link, int64_t earlier_job, int64_t job) {
  if (sql_run(
          link,
          "INSERT INTO initial_states SELECT ?2, spec, summary FROM jobs JOIN specs ON specs.job = jobs.id "
          "WHERE jobs.id = ?1",
          "ii", earlier_job, job) == 0)
    sql_fail(link, STORE_MISSING);
  sql_run(link,
          "INSERT INTO chunks SELECT NULL, ?2, ?4, first, count, columns, data FROM chunks "
          "WHERE job = ?1 AND series = ?3",
          "iiii", earlier_job, job, (int64_t)SERIES_STATE, (int64_t)SERIES_INITIAL);
}

store_status store_load_initial_state(store *db, int64_t job, saved_state *state) {
  *state = (saved_state){0};
  connection *link = store_borrow(db);
  sqlite3_stmt *query = sql_query(link, "SELECT spec, summary FROM initial_states WHERE job = ?", "i", job);
  bool found = sql_found(link, query);
  char *spec = found ? sql_copy_text(link, query, 0) : NULL;
  char *summary = found ? sql_copy_text(link, query, 1) : NULL;
  store_status status = store_return(db, link);
  if (status == STORE_OK) status = load_state(db, job, SERIES_INITIAL, spec, summary, state);
  free(spec);
  free(summary);
  return status;
}

typedef struct {
  store *db;
  int64_t job;
  saved_state state;
} own_copy;

static const saved_state *find_own_copy(void *context, const cJSON *initial, fl_error *why) {
  (void)initial;
  own_copy *self = context;
  saved_state_free(&self->state);
  if (store_load_initial_state(self->db, self->job, &self->state) == STORE_OK) return &self->state;
  fl_fail(why, "the stored initial state cannot be read");
  return NULL;
}

job_spec *store_reload_spec(store *db, int64_t job, const char *spec) {
  own_copy copy = {.db = db, .job = job};
  job_spec *read = spec_reload(spec, &(state_source){find_own_copy, &copy});
  saved_state_free(&copy.state);
  return read;
}
