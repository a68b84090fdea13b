/* The recorder stores what executors post, in order, on a thread of its own. All updates that arrive
 * during one commit go into the next, so workers do not wait for the disk. A job leaves the job table, and
 * its end is announced, only once that end is stored. */
#ifndef JOBS_RECORDER_H
#define JOBS_RECORDER_H

#include "server/jobs/events.h"
#include "server/jobs/job_table.h"
#include "server/store/updates.h"

typedef struct recorder recorder;

recorder *recorder_start(store *db, job_table *jobs, event_feed *feed);
/* Stores all pending updates, and then ends the thread. */
void recorder_stop(recorder *self);

/* None of these may be called with the job table's lock held. */

/* Takes ownership of the update's data, and blocks while too many bytes are pending. If the update cannot
 * be stored, the job's executor is told to rewind it. */
void recorder_post(recorder *self, job_update update);
/* Waits until every update posted so far has been stored or discarded. */
void recorder_sync(recorder *self);

/* The parts of the service that all executors use. */
typedef struct {
  store *db;
  job_table *jobs;
  event_feed *feed;
  recorder *recorder;
} executor_context;

#endif
