/* The equations by name, and the names of their fluxes. */
#include "core/equations/equation.h"

#include <string.h>

const fl_equation *fl_equation_at(int index) {
  const fl_equation *const *equation = fl_equations;
  while (*equation && index-- > 0) equation++;
  return *equation;
}

const fl_equation *fl_equation_named(const char *name) {
  const fl_equation *const *equation = fl_equations;
  while (*equation && strcmp((*equation)->name, name) != 0) equation++;
  return *equation;
}

const char *const fl_flux_names[] = {[FL_UPWIND] = "upwind",
                                     [FL_LLF] = "llf",
                                     [FL_CENTRAL] = "central",
                                     [FL_GODUNOV] = "godunov",
                                     [FL_EC] = "ec",
                                     [FL_HLL] = "hll",
                                     [FL_LLF_NAIVE] = "llf_naive",
                                     [FL_HLLE] = "hlle",
                                     [FL_HLLC] = "hllc",
                                     [FL_CHANDRASHEKAR] = "chandrashekar",
                                     [FL_SHIMA] = "shima",
                                     [FL_KENNEDY_GRUBER] = "kennedy_gruber",
                                     [FL_FJORDHOLM] = "fjordholm",
                                     [FL_FLUX_KINDS] = NULL};
