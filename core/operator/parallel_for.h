/* Passes over the grid's partitions, on one thread or several. The partitions depend on the problem alone,
 * and their sums are added up in order, so the number of threads changes no bit. */
#ifndef FL_PARALLEL_FOR_H
#define FL_PARALLEL_FOR_H

#include "core/operator/operator.h"

typedef struct {
  int index;
  int worker; /* 0 on the calling thread */
} fl_partition;

typedef void fl_pass(const fl_operator *op, void *context, fl_partition partition, fl_step_budget *budget);

struct fl_parallel *fl_parallel_new(int partitions, fl_arena *arena);
void fl_parallel_free(struct fl_parallel *parallel);
int fl_partition_count(const fl_operator *op);
int fl_thread_count(const fl_operator *op);
/* Returns how many threads will take part, the caller's included. */
int fl_use_threads(fl_operator *op, int threads, fl_arena *arena);
/* What the engine's `new_workspace` gave for a thread. */
void *fl_workspace(const fl_operator *op, int worker);

/* `budget` may be NULL if the pass does not use it. */
void fl_parallel_for(fl_operator *op, fl_pass *pass, void *context, fl_step_budget *budget);
/* The same, but an interruption halts the operator and leaves partitions undone. */
void fl_parallel_for_unless_interrupted(fl_operator *op, fl_pass *pass, void *context,
                                        fl_step_budget *budget);

#endif
