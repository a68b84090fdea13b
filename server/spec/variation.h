/* One job of a sweep: how it is made from the base, what it is called, and where its faults came from. */
#ifndef SPEC_VARIATION_H
#define SPEC_VARIATION_H

#include "server/spec/faults.h"

typedef struct {
  const cJSON *base, *vary;
  const cJSON *patch; /* or NULL */
  size_t case_index;
  /* For each member of `vary`, the value that this job takes, and its place in the list. */
  const cJSON *value[MAX_JSON_KEYS];
  size_t index[MAX_JSON_KEYS];
} variation;

/* Moves to the first job. `cases` and `vary` may be NULL; their lists are not empty. */
void variation_first(variation *job, const cJSON *base, const cJSON *cases, const cJSON *vary);
/* The last path of `vary` changes fastest. False after the last job. */
bool variation_next(variation *job);

/* New trees: the job's spec, and its own values by dotted path. */
cJSON *variation_spec(const variation *job);
cJSON *variation_values(const variation *job);
/* The case's name or else `stem`, then the values. A new string, or NULL if there is nothing to say. */
char *variation_name(const variation *job, const cJSON *values, const char *stem);
/* The place in the sweep of the field at `at` in the job's spec. */
pointer variation_origin(const variation *job, const char *at);

#endif
