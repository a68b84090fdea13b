/* A whole stage on a tile, for the equation whose file includes this one. That file defines
 *
 *   constants        what it keeps at hand for a step size, and set_constants
 *   interface_flux   f* from two traces, in any scaling that surface_terms expects
 *   surface          what a block needs to know of its two ends, and surface_terms
 *   increments       z = dt k for a block
 *
 * The last two each add their part of <c, z> to `space`. A first pass over the tile finds the surface terms
 * and a second the rest: in one loop, a block's chain of dependent operations is too long to overlap the
 * next. */
#include "core/kernels/update.h"

/* Blocks in a row. */
typedef struct {
  fl_span blocks;
  ends outer;       /* the traces beyond them */
  const mask *used; /* the lanes of the last block; NULL if that needs no special care */
} row;

/* Returns the surface terms' part of <c, z>. */
INLINE vec find_surfaces(int modes, const constants *restrict known, const double *array,
                         const row *restrict line, surface *restrict out) {
  const vec *c = const_vectors(array) + line->blocks.first * (size_t)modes;
  vec space = splat(0);
  ends trace = traces(modes, known->scale, c),
       flux = {.left = interface_flux(known, line->outer.left, trace.left)};
  for (size_t after = line->blocks.end - line->blocks.first - 1; after > 0; after--) {
    ends next = traces(modes, known->scale, c += modes);
    bool runs_end = __builtin_expect(after == 1 && line->used, 0);
    flux.right = interface_flux(known, trace.right,
                                runs_end ? choose(*line->used, next.left, line->outer.right) : next.left);
    *out++ = surface_terms(known, trace, flux, &space);
    flux.left = flux.right;
    trace = next;
  }
  flux.right = interface_flux(known, trace.right, line->outer.right);
  if (line->used) flux = (ends){keep(*line->used, flux.left), keep(*line->used, flux.right)};
  *out = surface_terms(known, trace, flux, &space);
  return space;
}

/* On a grid beyond the second-level cache, the next tile is fetched while this one is worked on. In vectors.
 */
INLINE size_t prefetch_distance(const fl_grid *grid, fl_span blocks) {
  enum { CACHED_DOUBLES = 65536 };
  size_t count = blocks.end - blocks.first;
  bool pays = count > 1 && grid->length > CACHED_DOUBLES && blocks.end + count <= grid->blocks;
  return pays ? count * (size_t)grid->modes : 0;
}

INLINE void update_blocks(int modes, bool euler, const constants *restrict known,
                          const fl_stage *restrict stage, fl_span blocks, const surface *surfaces,
                          stage_sums *restrict total) {
  stage_sums sums = *total;
  const size_t ahead = prefetch_distance(&known->scheme->grid, blocks);
  for (size_t block = blocks.first; block < blocks.end; block++) {
    const vec *c = const_vectors(stage->input) + block * (size_t)modes;
    if (ahead)
      EACH_MODE (n, 0) __builtin_prefetch(c + ahead + n);
    vec z[FL_MAX_MODES];
    increments(modes, known, c, surfaces++, z, &sums.space);
    if (euler)
      update_euler(modes, stage, block, c, z, &sums);
    else
      update(modes, stage, known->scheme->damping, block, c, z, &sums);
  }
  *total = sums;
}

/* The passes for one degree. */
typedef struct {
  vec (*find_surfaces)(const constants *known, const double *array, const row *line, surface *out);
  void (*update[2])(const constants *known, const fl_stage *stage, fl_span blocks, const surface *surfaces,
                    stage_sums *sums); /* [whether it is an Euler step] */
  ends (*traces)(const constants *known, const double *array, size_t block);
} passes;

#define DEFINE_UPDATE(name, count, euler)                                                                    \
  static void name(const constants *restrict known, const fl_stage *restrict stage, fl_span blocks,          \
                   const surface *surfaces, stage_sums *restrict sums) {                                     \
    update_blocks(MODES_OR(count, known->scheme->grid.modes), euler, known, stage, blocks, surfaces, sums);  \
  }
#define DEFINE_PASSES(count)                                                                                 \
  static vec surfaces_##count(const constants *restrict known, const double *array,                          \
                              const row *restrict line, surface *restrict out) {                             \
    return find_surfaces(MODES_OR(count, known->scheme->grid.modes), known, array, line, out);               \
  }                                                                                                          \
  static ends traces_##count(const constants *known, const double *array, size_t block) {                    \
    const int modes = MODES_OR(count, known->scheme->grid.modes);                                            \
    return traces(modes, known->scale, const_vectors(array) + block * (size_t)modes);                        \
  }                                                                                                          \
  DEFINE_UPDATE(update_##count, count, false)                                                                \
  DEFINE_UPDATE(euler_##count, count, true)
SPECIALISED(DEFINE_PASSES)

#define NAME_PASSES(count) {surfaces_##count, {update_##count, euler_##count}, traces_##count},
static const passes passes_by_modes[] = {SPECIALISED(NAME_PASSES)};

INLINE stage_sums sweep(const passes *own, bool euler, const constants *known, const fl_stage *stage,
                        const row *line) {
  surface surfaces[FL_MAX_TILE_BLOCKS + 1];
  stage_sums sums = {.space = own->find_surfaces(known, stage->input, line, surfaces)};
  own->update[euler](known, stage, line->blocks, surfaces, &sums);
  return sums;
}

static void sweep_tile(const fl_scheme *scheme, const fl_stage *stage, const fl_tile *tile, fl_tally *tally) {
  constants known;
  set_constants(&known, scheme, stage->dt / scheme->grid.width);
  row line = {fl_tile_span(tile),
              {*const_vectors(tile->outer_left.lane), *const_vectors(tile->outer_right.lane)},
              NULL};
  bool euler = stage->input == stage->start && stage->output && is_euler_step(scheme, stage);
  stage_sums sums = sweep(&SELECT(passes_by_modes, scheme->grid.modes), euler, &known, stage, &line);
  add_to_tally(scheme, stage->weight, &sums, tally);
}
