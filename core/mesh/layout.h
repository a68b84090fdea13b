/* How elements are dealt to vector lanes. A block is one element in each lane.
 *
 * Along an axis, each lane owns a contiguous run of elements. An element's neighbours are then in the same
 * lane of the blocks before and after it, except at the ends of the runs. With 10 elements on 4 lanes:
 *
 *   block 0:   0  3  6  8
 *   block 1:   1  4  7  9
 *   block 2:   2  5  .  .      "." is padding
 *
 * In the plane the lanes form a grid, such as 4 by 2, and each owns a rectangle of elements. Blocks and lanes
 * are both numbered with x running fastest. */
#ifndef FL_LAYOUT_H
#define FL_LAYOUT_H

#include "core/base/isa.h"

/* The runs along one axis. The long ones come first, and the others are one element shorter. */
typedef struct {
  fl_lane_indices lane_before, lane_after; /* where a lane's run continues, around the periodic domain */
  fl_lane_indices in_last_block;           /* all ones in the lanes of the long runs */
  fl_lane_indices at_end[FL_SIDES];        /* all ones in the lanes whose run touches that end of the axis */
  size_t elements, blocks;
  int count, long_count;
  int lane_step; /* from a run's lane to the next run's */
} fl_runs;

typedef struct {
  fl_runs runs[FL_MAX_AXES]; /* in one dimension the second has one element */
  int lanes;
  size_t blocks;
} fl_layout;

typedef struct {
  size_t block;
  int lane;
} fl_slot;

void fl_layout_init(fl_layout *layout, const fl_problem *problem, int lanes);

fl_slot fl_layout_slot(const fl_layout *layout, size_t element);
/* The element in a slot. Padding stands for a real element nearby. */
size_t fl_layout_element(const fl_layout *layout, fl_slot slot);
bool fl_is_padding(const fl_layout *layout, fl_slot slot);

/* The same along one axis, by the index of the block along it. */
fl_slot fl_runs_slot(const fl_runs *runs, size_t element);
size_t fl_runs_element(const fl_runs *runs, fl_slot slot);
/* The edge of the mesh that lies to the left of a block; index `blocks` gives the one after the last. */
size_t fl_runs_edge(const fl_runs *runs, fl_slot slot);

static inline bool fl_has_padding(const fl_runs *runs) {
  return runs->long_count < runs->count;
}

/* Whether some runs end a block before the others. With one block, those runs are empty. */
static inline bool fl_has_short_runs(const fl_runs *runs) {
  return fl_has_padding(runs) && runs->blocks > 1;
}

/* Face k lies to the left of block k. This is the one at which the axis ends, in the lanes of `at_end`. */
static inline size_t fl_end_face(const fl_runs *runs, fl_side side) {
  return side == FL_LEFT ? 0 : runs->blocks - fl_has_short_runs(runs);
}

#endif
