/* The numerical flux at an interface where a scalar's flux itself jumps, as at the start of a speed limit. */
#ifndef FL_FLUX_JUMP_H
#define FL_FLUX_JUMP_H

#include "core/equations/scalar_flux.h"

typedef struct {
  fl_curve side[FL_SIDES];
  bool is_active; /* else the two sides' fluxes are the same for now, and the usual numerical flux holds */
  fl_turns turns[FL_SIDES];
} fl_flux_jump;

/* Studies the two sides' fluxes at a time. */
void fl_prepare_flux_jump(const fl_scalar_flux *flux, fl_flux_jump *jump, double t);
double fl_jump_flux(const fl_scalar_flux *flux, const fl_flux_jump *jump, double left, double right);

#endif
