/* A whole stage in one pass over a tile, for the equation whose file includes this one. That file defines
 *
 *   constants          what it keeps at hand for a tile, and make_constants
 *   interface_flux     f* from two traces, in any scaling that `increments` expects
 *   increments         z = dt k for a block
 *
 * and gets stage_kernels[], for SELECT. */
#include "core/kernels/update.h"

INLINE void sweep(int modes, const fl_scheme *scheme, const fl_stage *shared_stage, const fl_tile *tile,
                  fl_tally *tally) {
  /* Local copies: the compiler must assume that stores to the arrays change the originals. */
  const fl_stage stage = *shared_stage;
  const double *damping = scheme->damping;
  const bool euler = is_euler_step(scheme, shared_stage);
  const size_t end = tile->first + tile->count;
  double scale[FL_MAX_MODES];
  EACH_MODE (n, 0) scale[n] = scheme->grid.element->scale[n];
  const constants known = make_constants(scheme, stage.dt / scheme->grid.width);

  const vec *input = const_vectors(stage.input) + tile->first * (size_t)modes;
  stage_sums sums = {0};
  ends trace = traces(modes, scale, input), flux;
  flux.left = interface_flux(&known, *const_vectors(tile->outer_left.lane), trace.left);

  for (size_t block = tile->first; block < end; block++, input += modes) {
    /* Look one block ahead, so that this one can be overwritten. */
    ends next = {*const_vectors(tile->outer_right.lane), splat(0)};
    if (block + 1 < end) next = traces(modes, scale, input + modes);
    flux.right = interface_flux(&known, trace.right, next.left);

    vec z[FL_MAX_MODES];
    increments(modes, &known, scale, input, trace, flux, z);
    if (euler)
      update_euler(modes, &stage, block, input, z, &sums);
    else
      update(modes, &stage, damping, block, input, z, &sums);
    flux.left = flux.right;
    trace = next;
  }
  add_to_tally(scheme, &stage, &sums, tally);
}

#define DEFINE(count)                                                                                        \
  static void stage_##count(const fl_scheme *scheme, const fl_stage *stage, const fl_tile *tile,             \
                            fl_tally *tally) {                                                               \
    sweep(MODES_OR(count, scheme->grid.modes), scheme, stage, tile, tally);                                  \
  }
SPECIALISED(DEFINE)

#define NAME(count) stage_##count,
static fl_stage_kernel *const stage_kernels[] = {SPECIALISED(NAME)};
