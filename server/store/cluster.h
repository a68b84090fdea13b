/* What the database remembers about Slurm: its own name there, and the batch that each job is in. */
#ifndef STORE_CLUSTER_H
#define STORE_CLUSTER_H

#include "server/result/checkpoint.h"
#include "server/store/store.h"

typedef struct {
  char text[64];
} slurm_name;

/* How the open file relates to the one that took the instance's name. */
typedef enum {
  FILE_IS_ORIGINAL, /* the same file, though it may have been renamed */
  FILE_IS_COPY,
  FILE_IS_UNRECORDED /* no file has taken the name, or one did under schema 2 */
} file_relation;

typedef struct {
  slurm_name name; /* all of this database's names in Slurm start with it */
  int64_t last_batch;
  bool has_batches; /* some job is or was in one */
  file_relation relation;
  double file_born_at; /* in seconds since 1970; NaN if the file system does not tell */
} stored_instance;

store_status store_get_instance(store *db, stored_instance *instance);
/* Records that the instance's name belongs to the open file, where it is now. */
store_status store_keep_instance(store *db);
/* The same with a new random name. */
store_status store_rename_instance(store *db);

/* Returns a number that no batch of this database has had. */
store_status store_number_batch(store *db, int64_t *number);
/* Makes jobs[i] task i of the batch; an id of 0 leaves that task out. `slurm_id` is 0 until it is known. */
store_status store_assign_batch(store *db, const char *batch, int64_t slurm_id, const int64_t *jobs,
                                size_t count);

/* The job's checkpoint without the solver's data. All of it is 0 if the job has none. */
store_status store_checkpoint_header(store *db, int64_t job, checkpoint *header);

#endif
