/* The modal engine: periodic advection and Burgers' equation on an even mesh, in Legendre coefficients. */
#ifndef FL_MODAL_H
#define FL_MODAL_H

#include "core/kernels/modal/kernels.h"
#include "core/operator/operator.h"

typedef struct fl_modal {
  fl_scheme scheme;
  fl_modal_kernels kernels;
  fl_equation_kernels equation;
} fl_modal;

void fl_modal_init(fl_operator *op, fl_arena *arena);

/* A stage's three parts, for time tiling. */
void fl_exchange_halos(const fl_modal *modal, const fl_stage *stage, size_t tile);
void fl_exchange_end_halos(const fl_modal *modal, const fl_stage *stage);
void fl_run_stage_on_tile(const fl_operator *op, const fl_stage *stage, const fl_post_step *post, size_t tile,
                          fl_step_budget *budget);

/* A bound on |k(u)| / |u|; infinite unless the flux is linear. */
double fl_modal_norm(const fl_operator *op);

#endif
