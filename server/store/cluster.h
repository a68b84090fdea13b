/* Where jobs are in Slurm. */
#ifndef STORE_CLUSTER_H
#define STORE_CLUSTER_H

#include "server/store/store.h"

typedef struct {
  char text[64];
} slurm_name;

/* What all of this database's names in Slurm start with. */
store_status store_instance_name(store *db, slurm_name *name);
/* Makes jobs[i] task i of the batch; an id of 0 leaves that task out. `slurm_id` is 0 until it is known. */
store_status store_assign_batch(store *db, const char *batch, int64_t slurm_id, const int64_t *jobs,
                                size_t count);

#endif
