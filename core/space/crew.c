#include "core/space/crew.h"

#include "core/base/team.h"
#include "core/space/general.h"

#include <stdatomic.h>

typedef struct {
  _Alignas(FL_ALIGNMENT) fl_tally tally;
  fl_error fault;
} share_result;

struct fl_crew {
  fl_team *team; /* NULL until a second thread is asked for */
  int size;
  fl_operator *copies[FL_MAX_THREADS]; /* per thread, for the general path */
  share_result results[];
};

typedef struct {
  const fl_operator *op;
  fl_share_pass *pass;
  void *context;
  bool tallies, interruptible;
  atomic_bool abandoned;
} assignment;

fl_crew *fl_crew_new(const fl_operator *op, fl_arena *arena) {
  size_t shares = (size_t)op->scheme.grid.share_count;
  fl_crew *crew = fl_allocate(arena, 1, sizeof *crew + shares * sizeof *crew->results);
  if (crew) crew->size = 1;
  return crew;
}

void fl_crew_dismiss(fl_crew *crew) {
  if (crew) fl_team_free(crew->team);
}

static bool equip(const fl_operator *op, int member, fl_arena *arena) {
  if (!op->general || op->crew->copies[member]) return true;
  fl_operator *copy = fl_allocate(arena, 1, sizeof *copy);
  fl_general *work = fl_general_copy(op, arena);
  if (arena->exhausted) return false;
  *copy = *op;
  copy->general = work;
  op->crew->copies[member] = copy;
  return true;
}

int fl_crew_resize(const fl_operator *op, int threads, fl_arena *arena) {
  fl_crew *crew = op->crew;
  if (threads > 1 && !crew->team) crew->team = fl_team_new(op->scheme.grid.share_count);
  if (!crew->team) return 1;
  int equipped = 0;
  while (equipped < threads && equip(op, equipped, arena)) equipped++;
  return crew->size = fl_team_resize(crew->team, equipped > 1 ? equipped : 1);
}

static void do_share(void *context, int share, int member) {
  assignment *job = context;
  const fl_operator *op = job->op;
  share_result *result = &op->crew->results[share];
  if (job->tallies) result->tally = (fl_tally){0};
  if (job->interruptible && member == 0 && fl_sweep_interrupted(op)) job->abandoned = true;
  if (job->abandoned) return;
  fl_operator *copy = op->crew->size > 1 ? op->crew->copies[member] : NULL;
  if (copy && op->fault) copy->fault = &result->fault;
  job->pass(copy ? copy : op, job->context, share, &result->tally);
}

static void run(assignment *job, fl_tally *tally) {
  const fl_operator *op = job->op;
  const fl_crew *crew = op->crew;
  int shares = op->scheme.grid.share_count;
  job->tallies = tally != NULL;
  if (crew->size > 1)
    fl_team_run(crew->team, do_share, job);
  else
    for (int share = 0; share < shares; share++) do_share(job, share, 0);
  for (const share_result *result = crew->results; result < crew->results + shares; result++) {
    if (tally) fl_tally_add(tally, &result->tally);
    if (op->fault && result->fault.message[0] && !fl_operator_failed(op)) *op->fault = result->fault;
  }
  if (job->abandoned) *op->abandoned = true;
}

void fl_each_share(const fl_operator *op, fl_share_pass *pass, void *context, fl_tally *tally) {
  if (op->scheme.grid.share_count == 1)
    pass(op, context, 0, tally);
  else
    run(&(assignment){.op = op, .pass = pass, .context = context}, tally);
}

void fl_each_share_unless_interrupted(const fl_operator *op, fl_share_pass *pass, void *context,
                                      fl_tally *tally) {
  if (op->scheme.grid.share_count == 1)
    pass(op, context, 0, tally);
  else if (!*op->abandoned)
    run(&(assignment){.op = op, .pass = pass, .context = context, .interruptible = true}, tally);
}
