/* Shares a pass over the grid among threads. The shares depend on the grid alone, and their results are
 * combined in order, so the number of threads changes no bit. */
#ifndef FL_CREW_H
#define FL_CREW_H

#include "core/space/operator.h"

/* `op` has work space and a `fault` that no other thread uses meanwhile. */
typedef void fl_share_pass(const fl_operator *op, void *context, int share, fl_tally *tally);

fl_crew *fl_crew_new(const fl_operator *op, fl_arena *arena);
/* Ends its threads; its memory is the arena's. */
void fl_crew_dismiss(fl_crew *crew);
/* Uses up to `threads` from now on, and returns how many. */
int fl_crew_resize(const fl_operator *op, int threads, fl_arena *arena);

/* Runs the pass on every share. `tally` is optional. */
void fl_each_share(const fl_operator *op, fl_share_pass *pass, void *context, fl_tally *tally);
/* The same for a pass that leaves the solution as it is. If the operator is interrupted meanwhile, the other
 * shares are skipped and the step counts as abandoned. */
void fl_each_share_unless_interrupted(const fl_operator *op, fl_share_pass *pass, void *context,
                                      fl_tally *tally);

#endif
