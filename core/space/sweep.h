/* Stages over the whole grid, on as many threads as the operator's crew has. */
#ifndef FL_SWEEP_H
#define FL_SWEEP_H

#include "core/space/operator.h"

/* A stabiliser's part in a sweep. It follows on each tile while that is in the cache. */
typedef struct {
  fl_removal_kernel *remove; /* NULL: it has none */
  const fl_damper *damper;
  fl_removal removal;
} fl_cleanup;

/* `cleanup` is optional. */
void fl_sweep(const fl_operator *op, const fl_stage *stage, const fl_cleanup *cleanup, fl_tally *tally);
void fl_clean_up(const fl_operator *op, const fl_cleanup *cleanup, fl_tally *tally);

/* What a sweep is made of. A tile can take a stage once it is linked on both sides. */
void fl_link_to_next_tile(const fl_operator *op, const fl_stage *stage, size_t tile);
/* The last two tiles must be linked first. */
void fl_link_ends(const fl_operator *op, const fl_stage *stage);
void fl_sweep_tile(const fl_operator *op, const fl_stage *stage, const fl_cleanup *cleanup, size_t tile,
                   fl_tally *tally);

#endif
