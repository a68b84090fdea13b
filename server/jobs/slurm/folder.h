/* The folder that the nodes share. Each database has a part of it, named after its instance:
 *
 *   INSTANCE/fluxlab, job.sh                 the program, and the one batch script
 *   INSTANCE/lock                            locked by the server that uses this part
 *   INSTANCE/last-batch                      the number of the latest batch
 *   INSTANCE/BATCH/TASK.json                 a job's spec; the only place where users' text goes
 *   INSTANCE/BATCH/TASK.withdrawn            the spec, renamed once the job is to move to a later batch
 *   INSTANCE/BATCH/TASK.journal, TASK.log    what its run writes
 *   INSTANCE/BATCH/TASK.journal.initial      the state of the earlier job, if this one continues one
 *   INSTANCE/BATCH/TASK.journal.checkpoint   where the run started from, and later how far it has come
 *
 * A batch's name is INSTANCE-NUMBER. Files of another instance's batch can be read, but these functions never
 * write or remove them. */
#ifndef SLURM_FOLDER_H
#define SLURM_FOLDER_H

#include "server/spec/saved_state.h"
#include "server/store/cluster.h"

#include <limits.h>

typedef struct {
  char text[PATH_MAX];
} file_path;

typedef struct {
  file_path root; /* absolute */
  slurm_name instance;
  int lock;     /* sbatch inherits it, so that a later server waits for an sbatch that outlived this one */
  bool claimed; /* the instance is known to be this server's; until then no batch counts as its own */
} shared_folder;

/* Makes the folder if need be, and checks that it can be used. */
bool folder_open(shared_folder *folder, const char *path, fl_error *error);
void folder_close(shared_folder *folder);

/* When the instance's part was made, in seconds since 1970. NaN if it has none. */
double folder_made_at(const shared_folder *folder, const slurm_name *instance);
/* Makes the instance's part if need be, and uses that from now on. These and the other writing functions
 * return false, with errno, on failure. */
bool folder_enter(shared_folder *folder, const slurm_name *instance);
/* False while another process holds the lock. */
bool folder_lock(const shared_folder *folder);
bool folder_install(const shared_folder *folder, bool with_program);

/* 0 if none has been written. */
int64_t folder_last_batch(const shared_folder *folder);
bool folder_write_last_batch(const shared_folder *folder, int64_t number);

/* Whether a batch of this name belongs to the folder's instance, and that is claimed. */
bool folder_owns(const shared_folder *folder, const char *batch);
/* Of a file or a batch in the instance's own part. */
file_path folder_path(const shared_folder *folder, const char *name);
file_path task_path(const shared_folder *folder, const char *batch, size_t task, const char *extension);

bool folder_write_spec(const shared_folder *folder, const char *batch, size_t task, const char *spec);
bool folder_write_initial_state(const shared_folder *folder, const char *batch, size_t task,
                                const saved_state *state);
/* Gives the second task the checkpoint that the first has now, if it has one that can be read. */
bool folder_pass_checkpoint(const shared_folder *folder, const char *from_batch, size_t from_task,
                            const char *batch, size_t task);
bool folder_has(const shared_folder *folder, const char *batch, size_t task, const char *extension);
/* The last line of the task's log, or "". False if there is no log. */
bool folder_last_log_line(const shared_folder *folder, const char *batch, size_t task, fl_error *line);

/* A run stops when its spec is gone. */
void folder_remove_spec(const shared_folder *folder, const char *batch, size_t task);
void folder_withdraw_spec(const shared_folder *folder, const char *batch, size_t task);
void folder_remove_task(const shared_folder *folder, const char *batch, size_t task);
void folder_remove_batch(const shared_folder *folder, const char *batch);
/* Removes the batches for which `is_wanted` returns false. */
void folder_tidy(const shared_folder *folder, bool (*is_wanted)(void *context, const char *batch),
                 void *context);

#endif
