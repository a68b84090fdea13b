/* Compiles the problem's programs and lays out the nodal engine's memory. */
#include "core/equations/variables.h"
#include "core/mesh/mesh.h"
#include "core/operator/nodal/engine.h"
#include "core/operator/parallel_for.h"
#include "core/problem/data.h"

static void compile_term(fl_operator *op, fl_term_program *term, fl_expression *const *outputs, int count,
                         fl_arena *arena) {
  term->program = fl_model_compile(&op->model, outputs, count, &term->fields, arena);
}

static void compile_source(fl_operator *op, fl_arena *arena) {
  const fl_problem *problem = op->problem;
  fl_nodal *nodal = op->nodal;
  const fl_interval data = op->model.scalar->data;
  fl_expression *outputs[] = {NULL, NULL}; /* the rate, and a scalar's source */
  if (!op->model.equation->is_system) {
    fl_interval domain = fl_domain_of(problem->source[0], problem, data);
    nodal->domain = fl_intersection(nodal->domain, domain);
    arena->exhausted |= !(outputs[1] = fl_kept_in_domain(problem->source[0], domain, problem, data));
  }
  compile_term(op, &nodal->source, outputs[1] ? &outputs[1] : problem->source, op->model.variables, arena);
  if (problem->time.cfl > 0 && fl_source_uses(problem) & FL_USES_U) {
    arena->exhausted |= !(outputs[0] = fl_source_rate_expression(problem, data));
    compile_term(op, &nodal->source_rate, outputs, FL_COUNT(outputs), arena);
  }
  fl_expression_free(outputs[0]);
  fl_expression_free(outputs[1]);
}

static void compile_formulas(fl_operator *op, fl_term_program *term, const char *const *formulas, int count,
                             fl_arena *arena) {
  fl_expression *outputs[FL_MAX_POSITIVE_VARIABLES] = {0};
  fl_error error;
  for (int k = 0; k < count; k++)
    arena->exhausted |= !(outputs[k] = fl_equation_formula(op->problem, formulas[k], 0, &error));
  compile_term(op, term, outputs, count, arena);
  for (int k = 0; k < count; k++) fl_expression_free(outputs[k]);
}

static void prepare_subcell_limiter(fl_operator *op, fl_arena *arena) {
  const fl_problem *problem = op->problem;
  fl_nodal *nodal = op->nodal;
  nodal->alpha = fl_per_element_array(op, 1, arena);
  nodal->indicator_threshold = 0.5 * pow(10, -1.8 * pow(op->element.modes, 0.25));
  /* Where alpha falls below alpha_min, with a margin for round-off. */
  nodal->least_indicated_share =
      nodal->indicator_threshold * (0.99 - log(1 / problem->limiter.alpha_min - 1) / log(9999));
  if (problem->limiter.indicator)
    compile_term(op, &nodal->indicator, &problem->limiter.indicator, 1, arena);
  else if (op->model.equation->indicator)
    compile_formulas(op, &nodal->indicator, &op->model.equation->indicator, 1, arena);
  for (int axis = 0; !op->model.equation->is_system && !problem->limiter.indicator && axis < problem->axes;
       axis++)
    if (!arena->exhausted && fl_flux_has_inflection(&op->model.scalar[axis], problem))
      nodal->indicator_width = fl_width(op->model.scalar[axis].data);
}

static void compile_programs(fl_operator *op, fl_arena *arena) {
  const fl_problem *problem = op->problem;
  fl_model_prepare_diagnostics(&op->model, arena);
  fl_model_prepare_fluxes(&op->model, arena);
  if (arena->exhausted) return;
  op->nodal->domain = op->model.scalar->domain;
  if (fl_has_source(problem)) compile_source(op, arena);
  if (problem->limiter.subcell) prepare_subcell_limiter(op, arena);
  if (fl_positive_variables(problem) > 0)
    compile_formulas(op, &op->nodal->positive, op->model.equation->positive, fl_positive_variables(problem),
                     arena);
  for (int axis = 0; axis < problem->axes; axis++)
    for (int side = 0; side < FL_SIDES; side++)
      if (problem->axis[axis].boundary[side].type == FL_DIRICHLET)
        compile_term(op, &op->nodal->axis[axis].boundary[side], problem->axis[axis].boundary[side].value,
                     op->model.variables, arena);
}

void fl_nodal_init(fl_operator *op, fl_arena *arena) {
  static const fl_engine *const engines[] = {FL_EACH_ISA(&fl_nodal_engine)};
  fl_nodal *nodal = op->nodal = fl_allocate(arena, 1, sizeof *nodal);
  if (!nodal) return;
  fl_nodal_grid_init(&nodal->grid, op->problem, &op->element, op->layout.lanes, arena);
  op->engine = engines[op->plan.isa];
  op->stride = nodal->grid.stride * (size_t)op->layout.lanes;
  op->length = op->stride * (size_t)op->model.variables;
  op->parallel = fl_parallel_new(nodal->grid.partitions, arena);
  if (op->plan.kernel == FL_OVERINTEGRATED) nodal->finer = fl_allocate(arena, 1, sizeof *nodal->finer);
  if (nodal->finer) fl_overintegration_init(nodal->finer, &op->element, op->plan.volume_points);
  if (op->model.equation->is_system) nodal->start_entropy = fl_per_element_array(op, 1, arena);
  if (op->problem->axes == 2)
    nodal->seams =
        fl_allocate(arena, fl_seam_vectors(&nodal->grid) * (size_t)op->layout.lanes, sizeof(double));
  compile_programs(op, arena);
  if (!arena->exhausted) fl_sample_fields(op, arena);
  if (!arena->exhausted) fl_use_threads(op, 1, arena);
}

void fl_nodal_free(fl_nodal *nodal) {
  if (!nodal) return;
  fl_fields_free(&nodal->source.fields);
  fl_fields_free(&nodal->source_rate.fields);
  fl_fields_free(&nodal->indicator.fields);
  fl_fields_free(&nodal->positive.fields);
  for (int axis = 0; axis < FL_MAX_AXES; axis++)
    for (int side = 0; side < FL_SIDES; side++) fl_fields_free(&nodal->axis[axis].boundary[side].fields);
}

static double unsmoothed_alpha(const fl_operator *op, size_t element) {
  fl_slot slot = fl_layout_slot(&op->layout, element);
  return op->nodal->alpha[slot.block * (size_t)op->layout.lanes + (size_t)slot.lane];
}

double fl_element_blending(const fl_operator *op, size_t element) {
  const fl_problem *problem = op->problem;
  double alpha = unsmoothed_alpha(op, element);
  for (int axis = 0; axis < problem->axes; axis++) {
    const size_t count = problem->axis[axis].elements, index = fl_element_along(problem, axis, element);
    const size_t step = axis == 0 ? 1 : problem->axis[0].elements, first = element - index * step;
    const bool periodic = fl_axis_is_periodic(&problem->axis[axis]);
    if (periodic || index > 0)
      alpha = fmax(alpha, unsmoothed_alpha(op, first + (index + count - 1) % count * step) / 2);
    if (periodic || index + 1 < count)
      alpha = fmax(alpha, unsmoothed_alpha(op, first + (index + 1) % count * step) / 2);
  }
  return alpha;
}
