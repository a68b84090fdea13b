/* Stores what executors post, in order, on a thread of its own. Whatever arrives during one commit shares the
 * next, so workers do not wait for the disk. A job leaves the job table, and its end is announced, only once
 * that end is stored. */
#ifndef JOBS_RECORDER_H
#define JOBS_RECORDER_H

#include "server/jobs/events.h"
#include "server/jobs/job_table.h"
#include "server/store/updates.h"

typedef struct recorder recorder;

recorder *recorder_start(store *db, job_table *jobs, event_feed *feed);
/* Stores the rest first. */
void recorder_stop(recorder *self);

/* None of these may be called with the job table's lock held. */

/* Takes what the update owns. Waits while too much is pending. If the update cannot be stored, the job is
 * rewound. */
void recorder_post(recorder *self, job_update update);
/* Waits until all that was posted has been dealt with. */
void recorder_sync(recorder *self);

/* What executors work with. */
typedef struct {
  store *db;
  job_table *jobs;
  event_feed *feed;
  recorder *recorder;
} executor_context;

#endif
