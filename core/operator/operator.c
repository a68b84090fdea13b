#include "core/operator/operator.h"

#include "core/element/even_odd.h"
#include "core/operator/modal.h"
#include "core/operator/nodal/engine.h"
#include "core/operator/parallel_for.h"

void fl_damping_eigenvalues(const fl_problem *problem, double *eigenvalues) {
  int degree = problem->space.degree;
  for (int n = 0; n <= degree; n++) eigenvalues[n] = pow(n * (n + 1), problem->stabilization.order);
  /* (1 - x^2) P_p' vanishes at every Lobatto node. */
  if (problem->stabilization.type == FL_VISCOSITY && problem->space.basis == FL_LOBATTO)
    eigenvalues[degree] = 0;
}

void fl_operator_init(fl_operator *op, const fl_problem *problem, const fl_plan *plan, fl_interval data,
                      const fl_solver_options *options, fl_arena *arena) {
  op->problem = problem;
  op->options = *options;
  op->plan = *plan;
  fl_model_init(&op->model, problem, data, arena);
  fl_element_init(&op->element, problem->space.basis, problem->space.degree);
  if (plan->storage == FL_EVEN_ODD_COEFFICIENTS) fl_use_even_odd_basis(&op->element);
  fl_layout_init(&op->layout, problem, fl_isa_lanes(plan->isa));
  op->has_viscosity = fl_has_fixed_viscosity(problem);
  if (op->has_viscosity) {
    fl_damping_eigenvalues(problem, op->viscosity);
    for (int n = 0; n < op->element.modes; n++) op->viscosity[n] *= problem->stabilization.fixed_strength;
  }
  if (!arena->exhausted) (fl_is_nodal(plan) ? fl_nodal_init : fl_modal_init)(op, arena);
}

void fl_operator_free(fl_operator *op) {
  fl_parallel_free(op->parallel);
  fl_nodal_free(op->nodal);
  fl_model_free(&op->model);
}

double *fl_operator_array(const fl_operator *op, fl_arena *arena) {
  return fl_allocate(arena, op->length, sizeof(double));
}

double *fl_per_element_array(const fl_operator *op, size_t rows, fl_arena *arena) {
  return fl_allocate(arena, rows * op->layout.blocks * (size_t)op->layout.lanes, sizeof(double));
}

size_t fl_slot_offset(const fl_operator *op, fl_slot slot, int variable) {
  size_t block_length = fl_problem_nodes_per_element(op->problem) * (size_t)op->layout.lanes;
  return (size_t)variable * op->stride + slot.block * block_length + (size_t)slot.lane;
}

void fl_get_stored(const fl_operator *op, const double *array, fl_slot slot, int variable, double *numbers) {
  array += fl_slot_offset(op, slot, variable);
  for (size_t i = 0, count = fl_problem_nodes_per_element(op->problem); i < count; i++)
    numbers[i] = array[i * (size_t)op->layout.lanes];
}

void fl_set_stored(const fl_operator *op, double *array, fl_slot slot, int variable, const double *numbers) {
  array += fl_slot_offset(op, slot, variable);
  for (size_t i = 0, count = fl_problem_nodes_per_element(op->problem); i < count; i++)
    array[i * (size_t)op->layout.lanes] = numbers[i];
}

void fl_get_values(const fl_operator *op, const double *array, fl_slot slot, int variable, double *values) {
  double coefficients[FL_MAX_MODES];
  fl_get_stored(op, array, slot, variable, op->nodal ? values : coefficients);
  if (!op->nodal) fl_element_evaluate(&op->element, &op->element.nodes, coefficients, values);
}

void fl_set_values(const fl_operator *op, double *array, fl_slot slot, int variable, const double *values) {
  double coefficients[FL_MAX_MODES];
  if (!op->nodal) fl_element_interpolate(&op->element, values, coefficients);
  fl_set_stored(op, array, slot, variable, op->nodal ? values : coefficients);
}

void fl_operator_set_time(fl_operator *op, double t) {
  if (!op->nodal || t == op->model.t) return;
  fl_model_set_time(&op->model, t);
  if (fl_scalar_flux_uses(&op->model) & FL_USES_T) fl_prepare_flux_jumps(op);
}

void fl_run_stage(fl_operator *op, const fl_stage *stage, const fl_post_step *post, fl_step_budget *budget) {
  if (fl_operator_halted(op)) return;
  fl_operator_set_time(op, stage->t);
  op->engine->run_stage(op, stage, post, budget);
}

bool fl_operator_interrupted(fl_operator *op) {
  op->halt.interrupted |= op->options.interrupted && op->options.interrupted(op->options.context);
  return op->halt.interrupted;
}

static void combine_partition(const fl_operator *op, void *sum, fl_partition at, fl_step_budget *budget) {
  static fl_combine_kernel *const kernels[] = {FL_EACH_ISA(fl_combine)};
  const size_t vectors = op->length / (size_t)op->layout.lanes, count = (size_t)fl_partition_count(op);
  (void)budget;
  kernels[op->plan.isa](
      sum, (fl_span){vectors * (size_t)at.index / count, vectors * (size_t)(at.index + 1) / count});
}

void fl_combine(fl_operator *op, fl_combination sum) {
  fl_parallel_for(op, combine_partition, &sum, NULL);
}
