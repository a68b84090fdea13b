/* The state of an earlier run, from which a job continues. It may be too large for a spec, which then only
 * refers to it: {"job": ID} on a server, and {"from": FILE} on the command line. */
#ifndef SPEC_SAVED_STATE_H
#define SPEC_SAVED_STATE_H

#include "core/fluxlab.h"
#include "server/base/json.h"

enum { MAX_STATE_VARIABLES = FL_MAX_VARIABLES + FL_MAX_FURTHER_VARIABLES };

/* Starts as {0}, and owns all that it points to. */
typedef struct {
  cJSON *head;  /* the state's JSON without its lists: `t`, and `mesh` unless version 1.0 wrote it */
  size_t nodes; /* the length of each list */
  double *x;    /* only if there is no mesh */
  int variables;
  char *names[MAX_STATE_VARIABLES];
  double *values[MAX_STATE_VARIABLES];
} saved_state;

void saved_state_free(saved_state *state);

typedef struct {
  /* The state that a spec's `initial` refers to, valid until the next call. NULL, with the reason, if there
   * is none. */
  const saved_state *(*find)(void *context, const cJSON *initial, fl_error *why);
  void *context;
} state_source;

#endif
