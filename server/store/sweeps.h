/* Reads sweeps. One is deleted with the last of its jobs. */
#ifndef STORE_SWEEPS_H
#define STORE_SWEEPS_H

#include "server/spec/labels.h"
#include "server/store/store.h"

/* The texts are owned. */
typedef struct {
  int64_t id, first_job, last_job;
  char *owner;
  labels labels;
  char *spec; /* not in lists */
  double created_at;
} stored_sweep;

void stored_sweep_free(stored_sweep *sweep);

store_status store_get_sweep(store *db, int64_t id, stored_sweep *sweep);
/* Those with ids below `before`, newest first, while `visit` returns true. `owner` may be NULL. */
store_status store_list_sweeps(store *db, const char *owner, int64_t before,
                               bool (*visit)(void *context, const stored_sweep *sweep), void *context);

#endif
