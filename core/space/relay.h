/* Several stages in a row in about one trip through memory, for grids that outgrow the cache.
 *
 * A tile can take its next stage as soon as both neighbours have caught up with it. So each share first takes
 * its inner tiles as far as they get without other shares, and the later of two neighbours fills the gap at
 * their seam:
 *
 *   stage 2   o o o . . . o o o|o o o . . . o o o      . inner, in waves from the left
 *   stage 1   o o . . . . . o o|o o . . . . . o o      o at a seam
 *   stage 0   o . . . . . . . o|o . . . . . . . o
 *
 * Each tile keeps its own sums, so how the stages are grouped changes no bit. */
#ifndef FL_RELAY_H
#define FL_RELAY_H

#include "core/space/sweep.h"

/* A share needs so many tiles that the gaps at its two seams do not overlap. */
enum { FL_MOST_LEGS = FL_STEPS_PER_TRIP, FL_RELAY_TILES = 2 * FL_MOST_LEGS };

typedef struct {
  fl_stage stage;
  fl_cleanup cleanup;
  fl_tally tally; /* the result */
} fl_leg;

typedef struct fl_relay fl_relay;

/* Whether the grid is large enough, and its stages are kernels that cannot fail. */
bool fl_relay_suits(const fl_operator *op);
fl_relay *fl_relay_new(const fl_operator *op, fl_arena *arena);
void fl_relay_run(const fl_operator *op, fl_relay *relay, fl_leg *legs, int count);

#endif
