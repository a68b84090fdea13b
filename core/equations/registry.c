#include "core/equations/equation.h"

extern const fl_equation fl_advection, fl_burgers, fl_scalar;

const fl_equation *fl_equation_of(const fl_problem *problem) {
  static const fl_equation *const equations[] = {
      [FL_ADVECTION] = &fl_advection,
      [FL_BURGERS] = &fl_burgers,
      [FL_SCALAR] = &fl_scalar,
  };
  return equations[problem->equation.type];
}

fl_physics fl_physics_of(const fl_problem *problem) {
  fl_physics physics = {.equation = fl_equation_of(problem), .problem = problem};
  physics.equation->describe(&physics);
  return physics;
}
