/* Several stages in a row in about one trip through memory, for modal grids that outgrow the cache.
 *
 * A tile can take its next stage as soon as both neighbours have caught up with it. So each partition first
 * takes its inner tiles as far as they get without other partitions. The later of two neighbours then fills
 * the gap at their border:
 *
 *   stage 2   o o o . . . o o o|o o o . . . o o o      . inner, a few at a time from the left
 *   stage 1   o o . . . . . o o|o o . . . . . o o      o at a border
 *   stage 0   o . . . . . . . o|o . . . . . . . o
 *
 * Each tile keeps its own sums, so how the stages are grouped changes no bit. */
#ifndef FL_TIME_TILING_H
#define FL_TIME_TILING_H

#include "core/operator/operator.h"

/* A partition needs so many tiles that the gaps at its two borders do not overlap. */
enum { FL_MOST_TILED_STAGES = FL_STEPS_PER_TRIP, FL_TIME_TILING_TILES = 2 * FL_MOST_TILED_STAGES };

typedef struct {
  fl_stage stage;
  fl_post_step post;
  fl_step_budget budget; /* the result */
} fl_tiled_stage;

typedef struct fl_time_tiling fl_time_tiling;

fl_time_tiling *fl_time_tiling_new(const fl_operator *op, fl_arena *arena);
void fl_time_tiling_run(fl_operator *op, fl_time_tiling *tiling, fl_tiled_stage *stages, int count);

#endif
