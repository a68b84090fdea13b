#include "core/mesh/layout.h"

static size_t blocks_for(size_t elements, int runs) {
  return (elements - 1) / (size_t)runs + 1;
}

static int run_of(const fl_runs *runs, int lane) {
  return lane / runs->lane_step % runs->count;
}

static void deal(fl_runs *runs, size_t elements, int count, int lane_step, int lanes) {
  *runs = (fl_runs){.elements = elements,
                    .blocks = blocks_for(elements, count),
                    .count = count,
                    .long_count = (int)((elements - 1) % (size_t)count) + 1,
                    .lane_step = lane_step};
  int used = runs->blocks == 1 ? runs->long_count : count;
  for (int lane = 0; lane < lanes; lane++) {
    int run = run_of(runs, lane);
    int before = run < used ? (run + used - 1) % used : run, after = run < used ? (run + 1) % used : run;
    runs->lane_before.lane[lane] = lane + (before - run) * lane_step;
    runs->lane_after.lane[lane] = lane + (after - run) * lane_step;
    runs->in_last_block.lane[lane] = run < runs->long_count ? -1 : 0;
    runs->at_end[FL_LEFT].lane[lane] = run == 0 ? -1 : 0;
    runs->at_end[FL_RIGHT].lane[lane] = run == used - 1 ? -1 : 0;
  }
}

/* The grid of lanes with the least padding. Among equals, short rows of blocks win, since the next row is
 * then still in the cache; but the ends of a row take extra work. */
static int count_runs_along_x(size_t nx, size_t ny, int lanes) {
  enum { SHORTEST_GOOD_ROW = 16 };
  int best = 1;
  for (int along_x = 2; along_x <= lanes; along_x *= 2) {
    size_t row = blocks_for(nx, along_x), blocks = row * blocks_for(ny, lanes / along_x);
    size_t fewest = blocks_for(nx, best) * blocks_for(ny, lanes / best);
    if (blocks < fewest || (blocks == fewest && row >= SHORTEST_GOOD_ROW)) best = along_x;
  }
  return best;
}

void fl_layout_init(fl_layout *layout, const fl_problem *problem, int lanes) {
  size_t nx = problem->axis[0].elements, ny = problem->axes == 2 ? problem->axis[1].elements : 1;
  int along_x = problem->axes == 2 ? count_runs_along_x(nx, ny, lanes) : lanes;
  deal(&layout->runs[0], nx, along_x, 1, lanes);
  deal(&layout->runs[1], ny, lanes / along_x, along_x, lanes);
  layout->lanes = lanes;
  layout->blocks = layout->runs[0].blocks * layout->runs[1].blocks;
}

fl_slot fl_runs_slot(const fl_runs *runs, size_t element) {
  size_t length = runs->blocks, in_long_runs = (size_t)runs->long_count * length;
  int skipped = 0;
  if (element >= in_long_runs) {
    element -= in_long_runs;
    skipped = runs->long_count;
    length--;
  }
  // NOLINTNEXTLINE(clang-analyzer-core.DivideZero): with one block, every element is in a long run
  return (fl_slot){element % length, (skipped + (int)(element / length)) * runs->lane_step};
}

size_t fl_runs_edge(const fl_runs *runs, fl_slot slot) {
  int run = run_of(runs, slot.lane);
  size_t start = (size_t)run * (runs->blocks - 1) + (size_t)(run < runs->long_count ? run : runs->long_count);
  return start + slot.block < runs->elements ? start + slot.block : runs->elements;
}

size_t fl_runs_element(const fl_runs *runs, fl_slot slot) {
  size_t edge = fl_runs_edge(runs, slot);
  return edge < runs->elements ? edge : runs->elements - 1;
}

fl_slot fl_layout_slot(const fl_layout *layout, size_t element) {
  const fl_runs *x = &layout->runs[0], *y = &layout->runs[1];
  if (y->elements == 1) return fl_runs_slot(x, element);
  fl_slot column = fl_runs_slot(x, element % x->elements), row = fl_runs_slot(y, element / x->elements);
  return (fl_slot){row.block * x->blocks + column.block, row.lane + column.lane};
}

size_t fl_layout_element(const fl_layout *layout, fl_slot slot) {
  const fl_runs *x = &layout->runs[0], *y = &layout->runs[1];
  return fl_runs_element(y, (fl_slot){slot.block / x->blocks, slot.lane}) * x->elements +
         fl_runs_element(x, (fl_slot){slot.block % x->blocks, slot.lane});
}

bool fl_is_padding(const fl_layout *layout, fl_slot slot) {
  const fl_runs *x = &layout->runs[0], *y = &layout->runs[1];
  return (slot.block % x->blocks + 1 == x->blocks && !x->in_last_block.lane[slot.lane]) ||
         (slot.block / x->blocks + 1 == y->blocks && !y->in_last_block.lane[slot.lane]);
}
