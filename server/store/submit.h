/* Adds jobs and sweeps. */
#ifndef STORE_SUBMIT_H
#define STORE_SUBMIT_H

#include "server/spec/sweep.h"
#include "server/store/store.h"

typedef struct {
  const char *owner;             /* NULL on an open server */
  const char *key, *fingerprint; /* an Idempotency-Key and the request's hash, or NULL */
} submitter;

typedef struct {
  int64_t first_job; /* the others follow */
  int64_t sweep;     /* or 0 */
} submission_ids;

/* What the sender's key was used for. STORE_CONFLICT if that was another request. */
store_status store_find_submission(store *db, const submitter *from, submission_ids *found);
/* All of it or nothing. */
store_status store_submit(store *db, const submission *work, const submitter *from, submission_ids *made);

#endif
