/* Burgers' equation. */
#include "core/equations/equation.h"

DEFINE_SCALAR(burgers, "u^2/2", .fluxes = FL_SCALAR_FLUXES);
