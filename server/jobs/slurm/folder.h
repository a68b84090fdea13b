/* This database's part of the folder that the nodes share:
 *
 *   INSTANCE/fluxlab, job.sh, lock     the program, the one batch script, and the server's claim
 *   INSTANCE/BATCH/TASK.json           a job's spec; the only place where users' text goes
 *   INSTANCE/BATCH/TASK.journal, .log  what its run writes */
#ifndef SLURM_FOLDER_H
#define SLURM_FOLDER_H

#include "core/fluxlab.h"

#include <limits.h>

typedef struct {
  char text[PATH_MAX];
} file_path;

typedef struct {
  file_path root; /* absolute */
  int lock;       /* sbatch inherits it, so that a later server waits for one that outlived this server */
} shared_folder;

bool folder_open(shared_folder *folder, const char *parent, const char *instance, bool with_program,
                 fl_error *error);
/* False while another process holds it. */
bool folder_claim(const shared_folder *folder);
void folder_close(shared_folder *folder);

file_path folder_path(const shared_folder *folder, const char *name);
file_path task_path(const shared_folder *folder, const char *batch, size_t task, const char *extension);

/* With errno on failure. */
bool folder_write_spec(const shared_folder *folder, const char *batch, size_t task, const char *spec);
/* The last line of the task's log, or "". False if there is no log. */
bool folder_last_words(const shared_folder *folder, const char *batch, size_t task, fl_error *line);
void folder_remove_task(const shared_folder *folder, const char *batch, size_t task);
void folder_remove_batch(const shared_folder *folder, const char *batch);
/* Removes the batches that `is_wanted` disowns. */
void folder_tidy(const shared_folder *folder, bool (*is_wanted)(void *context, const char *batch),
                 void *context);

#endif
