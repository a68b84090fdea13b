/* The Slurm executor's state. One thread owns all of it but the inbox. That thread keeps no pointer to a
 * active job, and exchanges what it knows with the job table once in each round. */
#ifndef SLURM_CLUSTER_H
#define SLURM_CLUSTER_H

#include "server/jobs/slurm/command.h"
#include "server/jobs/slurm/folder.h"
#include "server/jobs/slurm/slurm.h"
#include "server/store/cluster.h"

typedef enum {
  UNLISTED, /* no listing has been taken since it was submitted */
  PENDING,
  ACTIVE,
  OVER,
  VANISHED, /* missing from the listing */
  REJECTED
} slurm_phase;

/* A job. */
typedef struct remote {
  struct remote *next;
  int64_t id, sweep;
  double seconds, bytes; /* estimates */
  bool recovered;
  struct batch *batch; /* NULL until it has one */
  size_t task;

  unsigned attempt; /* these three from the job table */
  double cancelled_at;
  bool retired; /* its ending is stored */

  slurm_phase phase;
  bool listed;      /* in the listing that is being read */
  bool was_pending; /* just before it vanished */
  double phase_since;
  char state[32], reason[96], node[64]; /* in Slurm's words */

  off_t offset; /* in its journal */
  double next_look, progress, seconds_left;
  bool stalled, started, has_ending, ending_posted;
  ending ending;
} remote;

/* One call of sbatch. */
typedef struct batch {
  struct batch *next;
  slurm_name name;
  int64_t slurm_id; /* 0 until it is known */
  bool id_stored;
  bool may_be_there; /* sbatch may have got through, so look before calling it */
  bool is_array;
  char *rejection;
  size_t count, members; /* tasks, and those that still have their job */
  remote **tasks;
} batch;

typedef enum { NO_CALL, ASK_LIMITS, ASK_MEMORY, LIST_JOBS, SUBMIT_BATCH, CANCEL_STRAYS } call_kind;

typedef struct {
  executor base;
  executor_context shared;
  slurm_options options;
  double time_limit;
  slurm_name instance;
  shared_folder folder;

  pthread_t thread;
  pthread_cond_t changed; /* these under the job table's lock */
  bool resumed, stopping, room_made;
  active_job *inbox, **inbox_end;
  int64_t stalled_job;
  fl_error trouble_shown;

  remote *jobs, **jobs_end;
  batch *batches;
  bool claimed;
  fl_error trouble; /* why nothing can be submitted, or "" */

  command call;
  call_kind calling, next_survey;
  slurm_name submitting;
  size_t largest_array;
  bool nodes_have_memory;
  double next_call, next_listing, listing_interval, last_listing;
  bool has_strays;
  command strays; /* the next call of scancel */
} cluster;

/* batches.c */
batch *find_batch(const cluster *self, const char *name);
/* Finds the batches that recovered jobs were in. False if that must be tried again. */
bool rejoin_batches(cluster *self);
/* Gives the jobs without a batch one, with its files. */
void form_batches(cluster *self);
bool store_batch(const cluster *self, batch *group);
/* Removes the job's files if `tidy`, and frees it, and its batch with the last. */
void release_job(cluster *self, remote *job, bool tidy);
void set_phase(remote *job, slurm_phase phase);

/* controller.c: takes the answer of the running command, and starts the next. */
void talk_to_slurm(cluster *self);
/* listing.c */
void ask_for_listing(cluster *self);
void read_listing(cluster *self, char *text);
/* follow.c: imports what the job's run has written, and posts its ending once that is certain. */
void follow_job(cluster *self, remote *job, size_t job_count);
void restart_following(remote *job, unsigned attempt);
/* As squeue and scancel write it. */
slurm_name slurm_job_id(const remote *job);

#endif
