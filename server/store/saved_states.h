/* The states from which jobs continue. A job whose spec has {"job": ID} as its initial data gets a copy of
 * that job's final state when it is stored, and reads only that copy afterwards. */
#ifndef STORE_SAVED_STATES_H
#define STORE_SAVED_STATES_H

#include "server/spec/spec.h"
#include "server/store/connection.h"

/* The final states of a database's jobs, for reading a submission. It keeps the latest one in memory. */
typedef struct {
  state_source source;
  store *db;
  int64_t loaded_job;
  saved_state state;
} final_states;

void final_states_open(final_states *states, store *db);
void final_states_close(final_states *states);

/* What a copy of the job's final state counts for against a quota. */
double store_final_state_bytes(connection *link, int64_t job);
/* Within the transaction that stores `job`. The status is STORE_MISSING if `earlier_job` has been deleted. */
void store_copy_final_state(connection *link, int64_t earlier_job, int64_t job);
/* The job's copy. STORE_MISSING if it continues no other job. The state must be freed either way. */
store_status store_load_initial_state(store *db, int64_t job, saved_state *state);
/* Reads a stored job's spec with all of its initial data. NULL on failure. */
job_spec *store_reload_spec(store *db, int64_t job, const char *spec);

#endif
