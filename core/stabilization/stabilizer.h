/* Filter, adaptive viscosity and projection behind one interface: each takes a step's excess out of its
 * result. Fixed viscosity is part of the operator, and relaxation part of the explicit stepper. The bounds
 * limiter acts after them. */
#ifndef FL_STABILIZER_H
#define FL_STABILIZER_H

#include "core/space/passes.h"
#include "core/space/sweep.h"

typedef struct {
  const fl_operator *op;
  const fl_stabilizer_kernels *kernels; /* NULL: nothing is done after a step */
  fl_damper damper;
  double *excess;    /* for fl_stage; NULL unless the strength adapts */
  bool reads_before; /* so a step must not overwrite its start */
  double energy;     /* what round-off is measured against */
} fl_stabilizer;

void fl_stabilizer_init(fl_stabilizer *stabilizer, const fl_operator *op, fl_arena *arena);
void fl_stabilizer_set_energy(fl_stabilizer *stabilizer, double energy);

/* Whether the strength of each element can be found without the others. */
static inline bool fl_acts_locally(const fl_stabilizer *stabilizer) {
  return !stabilizer->damper.options.global;
}

/* What a sweep must do to `after`, the result of a step of dt from `before`. */
fl_cleanup fl_cleanup_of(const fl_stabilizer *stabilizer, const double *before, double *after, double dt);
/* Stabilises `after`, the result of a step of dt from `before`. */
void fl_stabilize(const fl_stabilizer *stabilizer, const double *before, double *after, double dt,
                  fl_tally *tally);
/* Runs a step's last stage and stabilises its output, each tile while it is in the cache. */
void fl_stabilized_sweep(const fl_stabilizer *stabilizer, const fl_stage *stage, fl_tally *tally);
/* Also removes what implicit Euler would: dt^2 |k(u)|^2. */
void fl_mimic_implicit_euler(const fl_stabilizer *stabilizer, double *u, double t, double dt,
                             fl_tally *tally);

/* Applies the bounds limiter, if the problem has it. The optional `cut` gets what that took away. */
void fl_limit(const fl_stabilizer *stabilizer, double *u, double *cut, fl_tally *tally);

/* Below this, relaxation holds an unstable step back rather than correcting a stable one. */
#define FL_SMALLEST_GAMMA 0.01

/* Sets u += gamma update and scales the tally to match. Returns gamma. */
double fl_relax(const fl_stabilizer *stabilizer, double *u, const double *update, fl_tally *tally);

#endif
