/* A job's spec: JSON to a checked problem. */
#ifndef SPEC_SPEC_H
#define SPEC_SPEC_H

#include "server/spec/labels.h"
#include "server/spec/saved_state.h"

typedef struct {
  fl_problem problem;
  int method_order;
  labels labels;
  cJSON *filled;                  /* with every default, and without the labels */
  fl_forecast forecast;           /* only from spec_read */
  double state_time;              /* of the saved state that is its initial data, or NAN */
  size_t referred_values;         /* the size of the state that `initial` refers to */
  bool is_continued_by_reference; /* `initial` names a job or a file, and does not hold its state */
} job_spec;

typedef struct survey_cache survey_cache;

/* Reads what a user sent, and checks all that can be known before the run. NULL if there are faults. Without
 * `states`, a reference to a saved state is a fault. `cache` is for the jobs of one sweep, and may be NULL.
 */
job_spec *spec_read(const cJSON *given, const state_source *states, survey_cache *cache, faults *list);
/* The same without the slow checks, which look at every node. It gives no forecast. */
job_spec *spec_read_quickly(const cJSON *given, const state_source *states, faults *list);
/* Reads a filled-in spec again, without looking at the initial data. Without `states`, a job that refers to a
 * saved state has no initial data, nor boundary values that fall back on it: it cannot be run. */
job_spec *spec_reload(const char *filled, const state_source *states);
void spec_free(job_spec *spec);

/* The memory that its run needs, without a look at the nodes. */
double spec_estimate_bytes(const job_spec *spec);

/* The text of an option in the filled-in spec, or NULL. */
const char *spec_option(const job_spec *spec, const char *part, const char *key);

/* What the server keeps of an accepted spec. All of it is owned. */
typedef struct {
  labels labels;
  char *spec;                   /* filled in */
  char *warnings;               /* a JSON list */
  char *varies;                 /* in a sweep: a JSON object of this job's own values, by dotted path */
  double steps, seconds, bytes; /* estimates */
  double output_bytes;          /* an estimate of all that the database will hold for it */
  int64_t initial_job;          /* whose state it continues from; 0 if none */
} job_order;

/* Takes the spec's labels. */
bool job_order_init(job_order *order, job_spec *spec);
/* What the job counts for in the database before it has any output. */
double job_order_record_bytes(const job_order *order);
void job_order_free(job_order *order);

#endif
