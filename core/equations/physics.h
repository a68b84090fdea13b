/* What the nodal engine asks of an equation. Each kernel works on a batch of points, and knows nothing of the
 * mesh. */
#ifndef FL_PHYSICS_H
#define FL_PHYSICS_H

#include "core/element/matrices.h"
#include "core/equations/equation.h"
#include "core/equations/model.h"
#include "core/expression/machine.h"

enum { MOST_UPCOMING = 4 };

/* One thread's view of the model. */
typedef struct {
  const fl_model *model;
  void *scratch; /* fl_model_scratch bytes */
  rows spare;    /* fl_model_spare_rows */
  /* Arrays that the engine will soon need at the points of the batch at hand. A kernel that has much to
   * compute may fetch them meanwhile. */
  int upcoming_count;
  rows upcoming[MOST_UPCOMING];
} physics;

/* The rows that `entropy` fills. For a system `volume` fills them too, and its fluxes follow as
 * [axis][variable]. A scalar's `volume` gives only the fluxes, from its first row on. In the kept row,
 * `entropy` may leave a value for `entropy_gain`. */
enum { KEPT_ROW, ENTROPY_ROW, FIRST_GRADIENT_ROW };

INLINE int first_flux_row(const fl_model *model) {
  return FIRST_GRADIENT_ROW + model->variables;
}

/* Flux differencing in whole elements: z_i += rate * sum over j of pair_ij f(u_i, u_j), along each
 * line of nodes. */
typedef struct {
  const fl_matrices *matrices;
  const vec *rate[FL_MAX_AXES]; /* per block */
  rows z, entropy;              /* the second gets what the kernel of that name gives */
  void *points;                 /* room for POINT_VECTORS at each node of a block */
} differencing;

enum { POINT_VECTORS = 13 };
enum {
  MOMENTUM = 1
}; /* of a built-in system: the variable of the first axis, which that of the second follows */

typedef void point_kernel(const physics *self, const states *at, rows out);
/* Over a bottom, the two sides of a face get different fluxes of the normal momentum. The right side's is in
 * a row after the last variable's. */
typedef void face_kernel(const physics *self, int axis, const states *left, const states *right, rows flux);
typedef void boundary_kernel(const physics *self, int axis, fl_side side, const states *inner, rows out);

typedef struct {
  point_kernel *entropy, *volume;
  point_kernel *speeds; /* a row per axis: the fastest wave's, up to its sign */
  face_kernel *face_flux;
  boundary_kernel *outward_speed; /* one row, which is not negative where every wave leaves */
  boundary_kernel *wall_flux;     /* optional */

  /* For the split form, an equation has either the first of these or the second. A typed system's two states
   * are what its program `node_values` gives. */
  void (*flux_differences)(const physics *self, const states *at, const differencing *job);
  face_kernel *two_point_flux;

  /* Optional: `face_flux` with the states of point i at places[i] of their rows. */
  void (*scattered_face_flux)(const physics *self, int axis, const states *left, const states *right,
                              const size_t *places, rows flux);
  /* Optional. `out` is what `entropy` gave for earlier states. Its entropy becomes what these have gained. */
  point_kernel *entropy_gain;
} physics_kernels;

#define quadratic_kernels ISA_NAME(fl_quadratic_kernels)
#define typed_scalar_kernels ISA_NAME(fl_typed_scalar_kernels)
#define scalar_entropy ISA_NAME(fl_scalar_entropy)

extern const physics_kernels quadratic_kernels, typed_scalar_kernels;
point_kernel scalar_entropy;

INLINE const physics_kernels *kernels_of(const fl_model *model) {
  if (model->equation->is_system) return model->equation->physics->kernels[THIS_ISA];
  return model->is_quadratic ? &quadratic_kernels : &typed_scalar_kernels;
}

/* Harten, Lax and van Leer's flux for one variable is from_left f_l + from_right f_r + by_jump (u_r - u_l).
 */
typedef struct {
  vec from_left, from_right, by_jump;
} hll_weights;

INLINE hll_weights weigh_hll(vec slowest, vec fastest) {
  vec low = smaller(splat(0), slowest), high = larger(splat(0), fastest);
  mask still = high == low;
  vec inverse = 1 / choose(still, splat(1), high - low);
  return (hll_weights){choose(still, splat(0.5), high * inverse), choose(still, splat(0.5), -low * inverse),
                       low * (high * inverse)};
}

/* KERNELS must stand for the initialiser of a physics_kernels, as it does after loops.h. */
#define DEFINE_SYSTEM(id, offset, ...)                                                                       \
  extern const physics_kernels FL_EACH_ISA(fl_##id##_kernels);                                               \
  const physics_kernels ISA_NAME(fl_##id##_kernels) = KERNELS;                                               \
  DESCRIBE_EQUATION(id, .is_system = true,                                                                   \
                    .physics = &(const struct fl_physics){.entropy_offset = (offset),                        \
                                                          .kernels = {FL_EACH_ISA(&fl_##id##_kernels)}},     \
                    __VA_ARGS__)

#endif
