/* How a job ended, in the words and figures of its result. */
#ifndef RESULT_ENDING_H
#define RESULT_ENDING_H

#include "server/spec/spec.h"

typedef enum { QUEUED, RUNNING, SUCCEEDED, DIVERGED, FAILED, CANCELLED, STATUS_COUNT } job_status;

extern const char *const status_names[]; /* NULL-terminated */
extern const char *const column_names[FL_COLUMNS];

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
  double progress;            /* the share of the end time that was reached */
} ending;

typedef struct {
  const job_spec *spec;
  const char *spec_warnings;
  const fl_progress *progress;
  const fl_norms *errors; /* or NULL */
  double solve_seconds;
  fl_isa isa;
  int threads;
} run_facts;

/* For a solver that came to its own end; one that was stopped counts as cancelled. */
ending ending_of_run(const run_facts *facts);
/* For a job without a solver. */
ending ending_plain(job_status status, const char *message);
void ending_free(ending *owned);

#endif
