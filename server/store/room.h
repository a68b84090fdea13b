/* How much output the database and each owner's quota have room for.
 *
 * The last eighth of the database's space, up to 256 MiB, is kept for small submissions: those that need at
 * most an eighth of that part. So a large job that runs out of room does not stop the others. */
#ifndef STORE_ROOM_H
#define STORE_ROOM_H

#include "server/store/store.h"

/* The most that one submission could store if the database were empty. */
double store_capacity(store *db);
/* What a submission of this size may still store now. */
double store_room(store *db, double submission_bytes);
/* Infinite if there is none. */
double store_quota(const store *db);

/* An owner's stored bytes, with the estimated output of their unfinished jobs. `owner` may be NULL. */
store_status store_claimed_bytes(store *db, const char *owner, double *bytes);

/* The outlook of a job that is about to run. */
typedef struct {
  double bytes_needed; /* for the rest of its output, by the estimate */
  double room;         /* in the database */
  bool over_quota;
} job_room;

/* If the database cannot be read, the job is let through, and finds that out itself. */
job_room store_room_for_job(store *db, int64_t id);

#endif
