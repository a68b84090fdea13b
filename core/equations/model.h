/* An equation with one problem's constants and formulas, ready for the kernels. */
#ifndef FL_MODEL_H
#define FL_MODEL_H

#include "core/element/quadrature.h"
#include "core/equations/scalar_flux.h"
#include "core/expression/compile.h"

/* f = c0 + c1 d + c2 d^2, with d = u - center. */
typedef struct {
  double center, c0, c1, c2;
} fl_quadratic;

enum { FL_MEAN_RULES = 4, FL_MAX_PROGRAMS = 24 };

/* A typed equation's programs along one axis. Those that the problem does not need are NULL. */
typedef struct {
  fl_program *flux;
  fl_program *face;        /* a scalar's f, f' and perhaps f''; a system's flux and speed */
  fl_program *node_values; /* what a two-point flux needs of each state */
  fl_program *two_point_flux;
  fl_program *jacobian; /* [variable of f][variable of u], then the speed */
} fl_axis_programs;

typedef struct {
  const fl_problem *problem;
  const fl_equation *equation;
  int variables, axes;
  double t;

  /* Of a scalar. */
  fl_scalar_flux scalar[FL_MAX_AXES];
  bool is_quadratic; /* of degree 2 or less, and the same everywhere */
  fl_quadratic quadratic[FL_MAX_AXES];
  fl_rule *mean_rules[FL_MAX_AXES]; /* for `ec`: one that is exact, or FL_MEAN_RULES of rising order */
  int position_fields[FL_MAX_AXES]; /* x and y among the fields; -1 unless a search for extremes needs them */

  fl_fields fields; /* a bottom is the first */
  fl_program *volume, *entropy, *speeds;
  fl_axis_programs along[FL_MAX_AXES];
  int program_count;
  fl_program *programs[FL_MAX_PROGRAMS];
} fl_model;

/* `data` is the range of a scalar's initial and boundary values. Without memory it exhausts the arena. This
 * much serves plain code. */
void fl_model_init(fl_model *model, const fl_problem *problem, fl_interval data, fl_arena *arena);
/* Adds what the kernels for entropy and wave speeds need. */
void fl_model_prepare_diagnostics(fl_model *model, fl_arena *arena);
/* Adds what the other kernels need. */
void fl_model_prepare_fluxes(fl_model *model, fl_arena *arena);
void fl_model_free(fl_model *model);

/* Compiles a further program that follows the model's time. */
fl_program *fl_model_compile(fl_model *model, fl_expression *const *outputs, int count, fl_fields *fields,
                             fl_arena *arena);
/* No kernel may be running. */
void fl_model_set_time(fl_model *model, double t);

/* What the kernels need as work space: the bytes for any program, and rows as long as a batch. */
size_t fl_model_scratch(const fl_model *model);
int fl_model_spare_rows(const fl_model *model);

/* The FL_USES_ bits of a scalar's fluxes together. */
static inline unsigned fl_scalar_flux_uses(const fl_model *model) {
  return model->scalar[0].uses | model->scalar[1].uses;
}

#endif
