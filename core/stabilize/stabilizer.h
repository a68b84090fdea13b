/* Filter, adaptive viscosity and projection behind one interface: each takes a step's excess out of its
 * result. Fixed viscosity is part of the operator. The limiters `bounds` and `positivity` act after the
 * stabiliser. */
#ifndef FL_STABILIZER_H
#define FL_STABILIZER_H

#include "core/operator/operator.h"

/* Of the energy: the square of a relative change of 1e-12. */
#define FL_NEGLIGIBLE_SHARE 1e-24

/* A stabiliser on one engine. */
typedef struct {
  void (*apply)(const fl_operator *op, const fl_post_step *post, fl_span blocks, void *workspace,
                fl_step_budget *budget);
  /* The one sigma that takes the sum of the excess out of the whole domain. */
  double (*global_strength)(fl_operator *op, const fl_post_step *post, fl_step_budget *budget);
} fl_damping_method;

/* Scales each element of `u` about its mean until it is within the limits. */
typedef struct {
  double *u;
  double *cut; /* optional, for `bounds`: gets what that took away */
  double size; /* a typical |u|, against which round-off is measured */
  double floor[FL_MAX_POSITIVE_VARIABLES];
} fl_limiting;

typedef void fl_limiter(fl_operator *op, const fl_limiting *job, fl_step_budget *budget);

extern const fl_damping_method FL_EACH_ISA(fl_nodal_damping);
fl_limiter FL_EACH_ISA(fl_keep_within_bounds), FL_EACH_ISA(fl_keep_positive);

typedef struct {
  fl_operator *op;
  const fl_damping_method *method; /* NULL: nothing is done after a step */
  fl_stabilizer_params params;
  double *excess;      /* for fl_stage; NULL for a scalar, unless the strength adapts */
  double *means;       /* for fl_source_lift, or NULL */
  bool reads_before;   /* so a step must not overwrite its start */
  double energy;       /* a scalar's, against which round-off is measured */
  fl_limiter *limiter; /* or NULL */
  double floor[FL_MAX_POSITIVE_VARIABLES];
} fl_stabilizer;

/* `initial` is the state before any limiter. */
void fl_stabilizer_init(fl_stabilizer *stabilizer, fl_operator *op, const fl_measures *initial,
                        fl_arena *arena);
void fl_stabilizer_set_energy(fl_stabilizer *stabilizer, double energy);

/* Whether the strength of each element can be found without the others. */
static inline bool fl_acts_locally(const fl_stabilizer *stabilizer) {
  return !stabilizer->params.options.global;
}

/* What must be done to `after`, the result of a step of dt from `before`. */
fl_post_step fl_post_step_of(const fl_stabilizer *stabilizer, const double *before, double *after, double dt);
/* Does that in a pass of its own. */
void fl_stabilize(const fl_stabilizer *stabilizer, const double *before, double *after, double dt,
                  fl_step_budget *budget);
/* Runs the last stage of a step from `before` and stabilises its output, each tile while it is in the cache.
 */
void fl_run_stabilized_stage(const fl_stabilizer *stabilizer, const fl_stage *stage, const double *before,
                             fl_step_budget *budget);
/* Also removes what implicit Euler would. The nodal engine needs a spare array for that. */
void fl_mimic_implicit_euler(const fl_stabilizer *stabilizer, double *u, double *spare, double t, double dt,
                             fl_step_budget *budget);
/* Applies `bounds` or `positivity`, if the problem has one. See fl_limiting for `cut`. */
void fl_limit(const fl_stabilizer *stabilizer, double *u, double *cut, fl_step_budget *budget);

/* Explicit Euler's, for the source's lift in a single Euler step. */
const fl_tableau *fl_euler_tableau(void);

/* Below this, relaxation holds an unstable step back rather than correcting a stable one. */
#define FL_SMALLEST_GAMMA 0.01

/* Turns the step's `update` into u + gamma update, scales the budget to match, and returns gamma. `end_time`
 * is that of the whole step. */
double fl_relax(const fl_stabilizer *stabilizer, const double *u, double *update, double end_time,
                fl_step_budget *budget);

#endif
