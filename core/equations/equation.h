/* An equation is one file in this folder and one line in core/Makefile.inc. The file ends in DEFINE_SCALAR or
 * DEFINE_SYSTEM, whose arguments are the fields of fl_equation. A scalar needs only a formula for its flux. A
 * system writes its physics for one point, and loops.h makes kernels of that. */
#ifndef FL_EQUATION_H
#define FL_EQUATION_H

#include "core/base/isa.h"

/* Formulas may use the variables, the equation's constant and `bottom`. */
struct fl_physics {
  const char *scalar_flux; /* NULL for a system, and where the problem gives it */
  const char
      *entropy_offset; /* optional: a part of the entropy that never changes, which kernels leave out */
  const void *kernels[FL_AVX512 + 1]; /* a system's physics_kernels for each instruction set */
};

/* NULL-terminated. The build makes it from the names of the files. */
extern const fl_equation *const fl_equations[];

#define FL_FLUX_BIT(kind) (1U << (kind))
#define FL_SCALAR_FLUXES                                                                                     \
  (FL_FLUX_BIT(FL_LLF) | FL_FLUX_BIT(FL_CENTRAL) | FL_FLUX_BIT(FL_GODUNOV) | FL_FLUX_BIT(FL_EC) |            \
   FL_FLUX_BIT(FL_HLL))

/* The files are compiled once per instruction set, and the portable copy holds the description. */
#if defined FL_LANES && FL_LANES == 2
#define DESCRIBE_EQUATION(id, ...)                                                                           \
  extern const fl_equation fl_##id;                                                                          \
  const fl_equation fl_##id = {.name = #id, __VA_ARGS__}
#else
#define DESCRIBE_EQUATION(id, ...) extern const fl_equation fl_##id
#endif

#define DEFINE_SCALAR(id, flux, ...)                                                                         \
  DESCRIBE_EQUATION(id, .variables = {{.conserved = {"u"}}, {.conserved = {"u"}}},                           \
                    .physics = &(const struct fl_physics){.scalar_flux = (flux)}, __VA_ARGS__)

#endif
