/* The path that a problem takes through the solver. solver/plan.c chooses it, and all other code obeys. */
#ifndef FL_PLAN_H
#define FL_PLAN_H

#include "core/fluxlab.h"

/* What an array holds for each element. Checkpoints record these numbers. */
typedef enum { FL_LEGENDRE_COEFFICIENTS = 1, FL_EVEN_ODD_COEFFICIENTS = 2, FL_NODAL_VALUES = 3 } fl_storage;

/* The volume term. The first few are the modal engine's. */
typedef enum {
  FL_ADVECTION_KERNEL,
  FL_BURGERS_KERNEL,
  FL_EVEN_ODD_BURGERS_KERNEL,
  FL_MODAL_KERNELS,
  FL_WEAK_FORM = FL_MODAL_KERNELS,
  FL_OVERINTEGRATED, /* the weak form, with more points than nodes */
  FL_QUADRATIC_SPLIT,
  FL_FLUX_DIFFERENCING
} fl_volume_kernel;

typedef enum { FL_EXPLICIT_STEPPER, FL_SHU_OSHER_STEPPER, FL_IMPLICIT_STEPPER } fl_stepper_kind;

/* How many stages go through the grid together. */
typedef enum { FL_STAGE_BY_STAGE, FL_IN_ONE_CALL, FL_TILED_IN_TIME } fl_fusion;

typedef struct {
  fl_isa isa;
  fl_storage storage;
  fl_volume_kernel kernel;
  int volume_points; /* along an axis */
  fl_stepper_kind stepper;
  bool by_stability_polynomial;
  bool stages_in_place; /* after the first, each overwrites its input; for the nodal engine */
  bool keeps_slope;     /* the slope at a step's result is wanted, and then serves the next step */
  fl_fusion fusion;
} fl_plan;

static inline bool fl_is_nodal(const fl_plan *plan) {
  return plan->storage == FL_NODAL_VALUES;
}

#endif
