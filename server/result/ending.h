/* How a job ended, in the words and figures of its result. */
#ifndef RESULT_ENDING_H
#define RESULT_ENDING_H

#include "server/spec/spec.h"

typedef enum { QUEUED, RUNNING, SUCCEEDED, DIVERGED, FAILED, CANCELLED, STATUS_COUNT } job_status;

extern const char *const status_names[]; /* NULL-terminated */

/* STATUS_COUNT if it names none. */
job_status status_named(const char *name);

static inline bool has_ended(job_status status) {
  return status >= SUCCEEDED;
}

/* The texts are owned, and may be NULL. */
typedef struct {
  job_status status;
  char *message;
  char *summary, *provenance; /* JSON objects */
  char *warnings;             /* a JSON list; NULL keeps those of the submission */
  double progress;            /* from 0 at the start time to 1 at the end */
} ending;

/* Each conserved variable's integral in the first and in the latest row of the history. */
typedef struct {
  double first[FL_MAX_VARIABLES], latest[FL_MAX_VARIABLES];
} variable_totals;

typedef struct {
  const job_spec *spec;
  const char *spec_warnings;
  const fl_progress *progress;
  const fl_norms *errors; /* one per conserved variable, or NULL */
  const variable_totals *totals;
  double solve_seconds;
  fl_isa isa;
  int threads;
  const char *plan;
} run_facts;

/* How far a run is, from 0 at its start time to 1 at its end. */
double progress_share(const fl_problem *problem, const fl_progress *progress);

/* For a solver that came to its own end; one that was stopped counts as cancelled. */
ending ending_of_run(const run_facts *facts);
/* For a job without a solver. */
ending ending_plain(job_status status, const char *message);
void ending_free(ending *owned);

#endif
