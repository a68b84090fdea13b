/* The Slurm executor's state. One thread owns all of it but the inbox. That thread keeps no pointer to an
 * active job, and exchanges what it knows with the job table once in each round.
 *
 * A batch is one call of sbatch, and is never tried twice. When Slurm does not take a batch, or ends a run
 * before its time, the job is withdrawn from that batch and needs another. It stays in the old one, which
 * holds its journal and its checkpoint, until the database names the new one. So a server may die at any
 * moment, and the next finds each job's files. */
#ifndef SLURM_CLUSTER_H
#define SLURM_CLUSTER_H

#include "server/jobs/slurm/command.h"
#include "server/jobs/slurm/folder.h"
#include "server/jobs/slurm/objection.h"
#include "server/jobs/slurm/site.h"
#include "server/jobs/slurm/slurm.h"
#include "server/jobs/slurm/turns.h"
#include "server/store/cluster.h"

/* The pause after Slurm, the database or the folder has failed. */
#define RETRY_SECONDS 2.0

typedef enum {
  UNLISTED, /* no listing has been taken since it was submitted */
  PENDING,
  ACTIVE,
  OVER,
  VANISHED, /* missing from the listing */
  REJECTED
} slurm_phase;

/* What sbatch is asked for, for each task. */
typedef struct {
  double minutes, cores, megabytes; /* 0 megabytes leave the memory to Slurm */
} slurm_request;

/* A job. */
typedef struct remote {
  struct remote *next;
  int64_t id, sweep;
  job_group *group;
  double seconds, bytes; /* estimates; the seconds are those that remain */
  int useful_threads;    /* 0 until its spec has been read */
  bool recovered;
  struct batch *batch; /* NULL until it has had one */
  size_t task;
  bool needs_batch;

  unsigned attempt; /* these three from the job table */
  double cancelled_at;
  bool retired; /* its ending is stored */

  slurm_phase phase;
  bool listed;      /* in the listing that is being read */
  bool was_pending; /* just before it vanished */
  double phase_since;
  char state[32], reason[96], node[64]; /* in Slurm's words */

  char interruption[32]; /* the state in which its last run ended, until the next starts */
  double solved_seconds; /* up to its checkpoint */
  int runs_without_checkpoint;

  off_t offset;                  /* in its journal */
  size_t imported[SERIES_COUNT]; /* the series' lengths, up to there */
  double next_look, progress, seconds_left;
  bool caught_up;        /* the last look read all that was there */
  bool journal_unusable; /* it builds on other output than the database holds */
  bool stalled, started, has_ending, ending_posted;
  ending ending;
} remote;

typedef struct batch {
  struct batch *next;
  slurm_name name;
  int64_t slurm_id; /* 0 until it is known */
  bool id_stored;
  bool is_array;
  slurm_request request; /* after a restart, the most that it can have been */
  char *rejection;
  size_t count, members; /* tasks, and those that still have their job */
  remote **tasks;
} batch;

/* A job's place in Slurm. The id is 0 until it is known. */
typedef struct {
  int64_t id;
  bool in_array;
  size_t task;
} slurm_address;

typedef enum { NO_CALL, ASK_CONFIG, ASK_PARTITIONS, LIST_JOBS, SUBMIT_BATCH, CANCEL_STRAYS } call_kind;

typedef struct {
  executor base;
  executor_context shared;
  slurm_options options;
  double time_limit;
  shared_folder folder;

  pthread_t thread;
  pthread_cond_t changed; /* these under the job table's lock */
  bool resumed, stopping, room_made;
  active_job *inbox, **inbox_end;
  int64_t stalled_job;
  fl_error trouble_shown, refusal_shown;

  remote *jobs, **jobs_end;
  batch *batches;
  turn_order turns;
  fl_error trouble; /* why Slurm cannot be used, or "" */

  site_limits site;
  call_kind next_survey;
  double surveyed_at;

  slurm_name submitting;
  size_t array_room; /* the most tasks that the queue is thought to take */
  fl_error refusal;  /* sbatch's words, while the queue is full */
  double next_submission, submission_pause;

  command call;
  call_kind calling;
  double next_call, next_listing, listing_interval, last_listing;
  bool has_strays;
  command strays; /* the next call of scancel */
} cluster;

/* ownership.c */
/* Tries to claim the instance's name and its part of the folder. */
void claim_instance(cluster *self);
/* Makes errno the reason why Slurm cannot be used, and returns false. */
bool blame_folder(cluster *self);

/* batches.c */
batch *find_batch(const cluster *self, const char *name);
/* Finds the batches that recovered jobs were in. False if that must be tried again. */
bool rejoin_batches(cluster *self);
/* A new batch with its files, of `first` and of ready jobs that can share an array with it. NULL on failure.
 */
batch *form_batch(cluster *self, remote *first);
bool store_batch(const cluster *self, batch *group);
/* Whether the job can go into a new batch now. */
bool is_ready(const remote *job);
/* Gives up the job's place in its batch. Its run, if there is one, stops. */
void withdraw_job(cluster *self, remote *job);
/* Removes the job's files if `tidy`, and frees it, and its batch with the last. */
void release_job(cluster *self, remote *job, bool tidy);
void set_phase(remote *job, slurm_phase phase);
slurm_address address_of(const remote *job);
/* As squeue and scancel write it. */
slurm_name address_text(slurm_address address);

/* request.c */
/* Notes how many threads the job can use. */
void measure_job(remote *job, const char *spec);
slurm_request request_for(const cluster *self, const remote *job);
/* Raises the batch's request to cover the job's. */
void cover_request(const cluster *self, batch *group, const remote *job);
/* Makes later requests smaller than that of the job's batch. False if no smaller one would meet the
 * objection. */
bool lower_request(cluster *self, const remote *job, objection why);

/* submit.c */
/* The ready job whose turn it is, or NULL. */
remote *next_to_submit(cluster *self);
/* Adds the words of sbatch to the call. False if no batch could be formed. */
bool ask_to_submit(cluster *self, remote *first);
/* Returns whether Slurm gave an answer. */
bool read_submission(cluster *self);

/* controller.c: takes the answer of the running command, and starts the next. */
void talk_to_slurm(cluster *self);

/* listing.c */
void list_soon(cluster *self);
void ask_for_listing(cluster *self);
void read_listing(cluster *self, char *text);

/* follow.c */
/* Imports what the job's run has written, and acts on its outcome once that is certain. */
void follow_job(cluster *self, remote *job, size_t job_count);
/* Imports some more. Returns whether it has read all that is there. */
bool read_journal(cluster *self, remote *job);
/* The next look starts at the beginning of the journal. */
void forget_journal(remote *job);
void restart_following(remote *job, unsigned attempt);
void post_update(const cluster *self, const remote *job, job_update update);
/* A new JSON object, or NULL. */
char *print_provenance(const remote *job);

/* outcome.c: ends the job or lets it go on, if its journal and the listing say that its run is over. */
void act_on_outcome(cluster *self, remote *job);

/* resume.c */
typedef enum { OUTPUT_MATCHES, OUTPUT_DIFFERS, OUTPUT_UNKNOWN } output_match;
/* Compares the series' lengths in the database's checkpoint with these. */
output_match match_stored_output(const cluster *self, const remote *job, const checkpoint *lengths);
/* Lets the task of a new batch start where the job's last run left off. False if that must be tried again. */
bool pass_checkpoint(cluster *self, remote *job, const char *batch_name, size_t task);

#endif
