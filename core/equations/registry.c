#include "core/equations/equation.h"

extern const fl_equation fl_advection, fl_burgers;

const fl_equation *fl_equation_of(const fl_problem *problem) {
  static const fl_equation *const equations[] = {
      [FL_ADVECTION] = &fl_advection,
      [FL_BURGERS] = &fl_burgers,
  };
  return equations[problem->equation.type];
}
