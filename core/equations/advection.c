/* Linear advection. */
#include "core/equations/equation.h"

#include <math.h>

DEFINE_SCALAR(advection, "speed*u", .constant = {"speed", .usual = 1, .above = -INFINITY, .per_axis = true},
              .fluxes = FL_SCALAR_FLUXES | FL_FLUX_BIT(FL_UPWIND));
