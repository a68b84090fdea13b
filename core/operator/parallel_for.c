#include "core/operator/parallel_for.h"

#include "core/base/thread_pool.h"

typedef struct {
  _Alignas(FL_ALIGNMENT) fl_step_budget budget;
} partition_sums;

struct fl_parallel {
  fl_thread_pool *pool; /* NULL until a second thread is asked for */
  int threads, partitions;
  void *workspaces[FL_MAX_THREADS];
  partition_sums sums[];
};

typedef struct {
  fl_operator *op;
  fl_pass *pass;
  void *context;
  bool interruptible;
  atomic_bool interrupted;
} job;

struct fl_parallel *fl_parallel_new(int partitions, fl_arena *arena) {
  struct fl_parallel *parallel =
      fl_allocate(arena, 1, sizeof *parallel + (size_t)partitions * sizeof *parallel->sums);
  if (!parallel) return NULL;
  parallel->threads = 1;
  parallel->partitions = partitions;
  return parallel;
}

void fl_parallel_free(struct fl_parallel *parallel) {
  if (parallel) fl_thread_pool_free(parallel->pool);
}

int fl_partition_count(const fl_operator *op) {
  return op->parallel->partitions;
}

int fl_thread_count(const fl_operator *op) {
  return op->parallel->threads;
}

void *fl_workspace(const fl_operator *op, int worker) {
  return op->parallel->workspaces[worker];
}

static bool has_workspace(fl_operator *op, int worker, fl_arena *arena) {
  void **workspace = &op->parallel->workspaces[worker];
  if (op->engine->new_workspace && !*workspace) *workspace = op->engine->new_workspace(op, arena);
  return !op->engine->new_workspace || *workspace;
}

int fl_use_threads(fl_operator *op, int threads, fl_arena *arena) {
  struct fl_parallel *parallel = op->parallel;
  int ready = 0;
  while (ready < threads && has_workspace(op, ready, arena)) ready++;
  if (ready > 1 && !parallel->pool) parallel->pool = fl_thread_pool_new(parallel->partitions);
  if (parallel->pool) parallel->threads = fl_thread_pool_resize(parallel->pool, ready > 1 ? ready : 1);
  return parallel->threads;
}

static void run_partition(void *context, int partition, int worker) {
  job *at_hand = context;
  fl_step_budget *budget = &at_hand->op->parallel->sums[partition].budget;
  *budget = fl_empty_step_budget();
  if (at_hand->interruptible && worker == 0 && fl_stage_interrupted(at_hand->op)) at_hand->interrupted = true;
  if (!at_hand->interrupted)
    at_hand->pass(at_hand->op, at_hand->context, (fl_partition){partition, worker}, budget);
}

static void run(job *at_hand, fl_step_budget *budget) {
  const struct fl_parallel *parallel = at_hand->op->parallel;
  if (parallel->threads > 1)
    fl_thread_pool_run(parallel->pool, run_partition, at_hand);
  else
    for (int partition = 0; partition < parallel->partitions; partition++)
      run_partition(at_hand, partition, 0);
  for (int partition = 0; budget && partition < parallel->partitions; partition++)
    fl_step_budget_add(budget, &parallel->sums[partition].budget);
}

void fl_parallel_for(fl_operator *op, fl_pass *pass, void *context, fl_step_budget *budget) {
  if (op->parallel->partitions == 1)
    pass(op, context, (fl_partition){0, 0}, budget);
  else
    run(&(job){.op = op, .pass = pass, .context = context}, budget);
}

void fl_parallel_for_unless_interrupted(fl_operator *op, fl_pass *pass, void *context,
                                        fl_step_budget *budget) {
  if (op->parallel->partitions == 1)
    pass(op, context, (fl_partition){0, 0}, budget);
  else
    run(&(job){.op = op, .pass = pass, .context = context, .interruptible = true}, budget);
}
