/* The semidiscretisation du/dt = k(u, t) on a grid. It knows no time method and no particular equation. */
#ifndef FL_OPERATOR_H
#define FL_OPERATOR_H

#include "core/kernels/kernels.h"

typedef struct fl_crew fl_crew;
typedef struct fl_general fl_general;

typedef struct {
  fl_scheme scheme;
  const fl_problem *problem;
  fl_physics physics;
  fl_solver_options options;
  fl_element element;
  fl_kernels kernels;
  fl_equation_kernels fast; /* either these are set, or `general` */
  fl_general *general;
  fl_crew *crew;
  bool *abandoned; /* whether a pass of this step has been interrupted */
  fl_error *fault; /* empty until a typed expression is not finite; NULL if none can be */
  double damping[FL_MAX_MODES];
} fl_operator;

/* Whether a specialised kernel can stand in for the general path. */
bool fl_has_fast_stage(const fl_problem *problem);

void fl_operator_init(fl_operator *op, const fl_problem *problem, const fl_solver_options *options,
                      fl_arena *arena);
/* A zeroed array on the operator's grid. */
double *fl_operator_array(const fl_operator *op, fl_arena *arena);

/* The state beyond an end of a domain that is not periodic. */
void fl_outer_state(const fl_operator *op, const double *u, fl_side side, double t, double *state);

static inline bool fl_operator_failed(const fl_operator *op) {
  return op->fault && op->fault->message[0];
}

/* Whether the step at hand cannot be completed. */
static inline bool fl_operator_halted(const fl_operator *op) {
  return *op->abandoned || fl_operator_failed(op);
}

/* A bound on |k(u)| / |u| for a kernel's unforced problem; infinite unless it is linear. */
double fl_operator_norm(const fl_operator *op);

/* lambda_n^s of the filter, or the eigenvalues of A^s for viscosity. */
void fl_damping_eigenvalues(const fl_problem *problem, double *eigenvalues);

static inline bool fl_operator_interrupted(const fl_operator *op) {
  return op->options.interrupted && op->options.interrupted(op->options.context);
}

/* The same, for use between sweeps; on small grids asking would cost more than it gains. */
static inline bool fl_sweep_interrupted(const fl_operator *op) {
  return op->scheme.grid.tile_count > 32 && fl_operator_interrupted(op);
}

#endif
