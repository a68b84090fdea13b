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
  int64_t first_job; /* a sweep's other jobs have the following ids */
  int64_t sweep;     /* or 0 */
} submission_ids;

/* Finds the job or sweep that was stored under this Idempotency-Key. STORE_MISSING if the key is new, and
 * STORE_CONFLICT if it was used with another body. */
store_status store_find_submission(store *db, const submitter *from, submission_ids *found);
/* Stores the job or the whole sweep in one transaction. */
store_status store_submit(store *db, const submission *work, const submitter *from, submission_ids *made);

#endif
