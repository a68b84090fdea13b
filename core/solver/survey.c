/* A pass over the initial data, without a solver. It uses the portable copy of the equation's kernels, and is
 * compiled with that. */
#include "core/equations/physics.h"
#include "core/equations/variables.h"
#include "core/problem/data.h"

enum { BATCH_VECTORS = FL_POINT_BATCH / FL_LANES };

typedef struct {
  fl_model model;
  physics physics;
  fl_expression *positive[FL_MAX_POSITIVE_VARIABLES], *entropy_offset;
  fl_point_walk walk;
  double u[FL_MAX_VARIABLES * FL_POINT_BATCH]; /* without gaps, as the plain evaluator wants it */
  states at;
  rows results;
  double in_element[FL_MAX_AXES]; /* the largest speed / width along each axis so far */
  size_t node;                    /* the next one's index in its element */
} surveyor;

static fl_points points_of(const surveyor *s) {
  return (fl_points){s->walk.count, s->u, s->walk.x, s->model.t};
}

static bool check_finite(const surveyor *s, fl_error *error) {
  const fl_problem *problem = s->model.problem;
  const fl_points points = points_of(s);
  for (size_t i = 0; i < points.count * (size_t)s->model.variables; i++) {
    if (isfinite(s->u[i])) continue;
    const bool is_system = s->model.equation->is_system;
    return fl_fail(error, "%s%sis %s at %s; it must be finite at every node",
                   is_system ? fl_variable_name(problem, (int)(i / points.count)) : "", is_system ? " " : "",
                   isnan(s->u[i]) ? "not a number" : "infinite",
                   fl_position_text(problem->axes, &points, i % points.count, 15).text);
  }
  return true;
}

static bool check_bottom(const surveyor *s, fl_error *error) {
  const fl_expression *bottom = s->model.problem->equation.bottom;
  const fl_points points = points_of(s);
  double heights[FL_POINT_BATCH];
  if (!bottom) return true;
  fl_expression_evaluate(bottom, &points, heights);
  for (size_t i = 0; i < points.count; i++)
    if (!isfinite(heights[i]))
      return fl_fail(error, "has no bottom at %s: equation.bottom is not finite there",
                     fl_position_text(s->model.axes, &points, i, 15).text);
  return true;
}

/* The first variable is looked at before the others, which may have been divided by it. */
static bool check_positive(const surveyor *s, int k, fl_error *error) {
  const fl_points points = points_of(s);
  double values[FL_POINT_BATCH];
  if (!s->positive[k]) return true;
  fl_expression_evaluate(s->positive[k], &points, values);
  for (size_t i = 0; i < points.count; i++)
    if (values[i] <= 0)
      return fl_fail(error, "%s is %.6g at %s; it must be positive at every node%s",
                     s->model.equation->positive[k], values[i],
                     fl_position_text(s->model.axes, &points, i, 15).text,
                     s->model.equation->has_bottom ? ", since dry beds are out of scope" : "");
  return true;
}

/* An odd batch ends with its last point twice. */
static void load_batch(surveyor *s) {
  const fl_points points = points_of(s);
  s->at.count = (points.count + FL_LANES - 1) / FL_LANES;
  for (int k = 0; k < s->model.variables + s->model.fields.count; k++) {
    const bool is_field = k >= s->model.variables;
    double *values = (double *)(is_field ? row(s->at.fields, k - s->model.variables) : row(s->at.u, k));
    if (is_field) fl_expression_evaluate(s->model.fields.value[k - s->model.variables], &points, values);
    for (size_t i = 0; !is_field && i < points.count; i++) values[i] = s->u[(size_t)k * points.count + i];
    values[s->at.count * FL_LANES - 1] = values[points.count - 1];
  }
}

static bool add_entropy(surveyor *s, fl_survey *survey, fl_error *error) {
  const fl_points points = points_of(s);
  const double *entropy = (const double *)row(s->results, ENTROPY_ROW);
  double offset[FL_POINT_BATCH];
  kernels_of(&s->model)->entropy(&s->physics, &s->at, s->results);
  if (s->entropy_offset) fl_expression_evaluate(s->entropy_offset, &points, offset);
  for (size_t i = 0; i < points.count; i++) {
    if (isnan(entropy[i]))
      return fl_fail(error, "has no entropy at %s: equation.entropy is not a number there",
                     fl_position_text(s->model.axes, &points, i, 15).text);
    survey->energy += s->walk.weight[i] * (entropy[i] + (s->entropy_offset ? offset[i] : 0));
  }
  return true;
}

static void add_waves(surveyor *s, fl_survey *survey) {
  const size_t count = s->walk.count, size = fl_problem_nodes_per_element(s->model.problem);
  kernels_of(&s->model)->speeds(&s->physics, &s->at, s->results);
  for (size_t i = 0; i < count; i++) {
    for (int axis = 0; axis < s->model.axes; axis++) {
      const double speed = fabs(((const double *)row(s->results, axis))[i]),
                   width = s->walk.width[(size_t)axis * count + i];
      if (speed > survey->speed && isfinite(speed)) survey->speed = speed;
      if (speed > s->in_element[axis] * width && isfinite(speed)) s->in_element[axis] = speed / width;
    }
    if (++s->node < size) continue;
    if (s->in_element[0] + s->in_element[1] > survey->crossing_rate)
      survey->crossing_rate = s->in_element[0] + s->in_element[1];
    s->node = 0;
    s->in_element[0] = s->in_element[1] = 0;
  }
}

static bool survey_batch(surveyor *s, fl_survey *survey, fl_error *error) {
  if (!check_bottom(s, error)) return false;
  fl_initial_state(s->model.problem, &s->walk, s->u);
  if (!check_positive(s, 0, error) || !check_finite(s, error) || !check_positive(s, 1, error)) return false;
  const double *u = s->u;
  for (int v = 0; v < s->model.variables; v++) {
    fl_interval range = {survey->min[v], survey->max[v]};
    for (size_t i = 0; i < s->walk.count; i++) range = fl_including(range, *u++);
    survey->min[v] = range.low;
    survey->max[v] = range.high;
  }
  load_batch(s);
  add_waves(s, survey);
  return add_entropy(s, survey, error);
}

static void prepare(surveyor *s, const fl_problem *problem, fl_arena *arena, fl_error *error) {
  const fl_equation *equation = problem->equation.type;
  fl_model_init(&s->model, problem, fl_empty_interval(), arena);
  fl_model_prepare_diagnostics(&s->model, arena);
  for (int k = 0; equation->positive[k]; k++)
    arena->exhausted |= !(s->positive[k] = fl_equation_formula(problem, equation->positive[k], 0, error));
  if (problem->equation.bottom)
    arena->exhausted |=
        !(s->entropy_offset = fl_equation_formula(problem, equation->physics->entropy_offset, 0, error));
  s->physics = (physics){.model = &s->model, .scratch = fl_allocate(arena, fl_model_scratch(&s->model), 1)};
  const size_t bytes = BATCH_VECTORS * sizeof(vec);
  s->at.u = (rows){fl_allocate(arena, (size_t)s->model.variables, bytes), BATCH_VECTORS};
  s->at.fields = (rows){fl_allocate(arena, (size_t)s->model.fields.count, bytes), BATCH_VECTORS};
  s->results = (rows){fl_allocate(arena, (size_t)first_flux_row(&s->model), bytes), BATCH_VECTORS};
}

bool fl_problem_survey(const fl_problem *problem, fl_survey *survey, fl_error *error) {
  const fl_rule rule = fl_make_rule(problem->space.basis, problem->space.degree + 1);
  fl_arena arena = {0};
  surveyor *s = fl_allocate(&arena, 1, sizeof *s);
  if (!s) return fl_fail(error, "cannot be looked at, for lack of memory");
  prepare(s, problem, &arena, error);
  *survey = (fl_survey){0};
  for (int v = 0; v < FL_MAX_VARIABLES; v++) {
    survey->min[v] = INFINITY;
    survey->max[v] = -INFINITY;
  }
  bool sound = !arena.exhausted ||
               fl_fail(error, "cannot be looked at: the equation is too involved for the memory at hand");
  fl_start_walk(&s->walk, problem, &rule, FL_ONE_ULP_INSIDE, 0, fl_problem_elements(problem));
  while (sound && fl_next_points(&s->walk)) sound = survey_batch(s, survey, error);
  for (int k = 0; k < FL_MAX_POSITIVE_VARIABLES; k++) fl_expression_free(s->positive[k]);
  fl_expression_free(s->entropy_offset);
  fl_model_free(&s->model);
  fl_arena_free(&arena);
  return sound && (fabs(survey->energy) < 1e280 ||
                   fl_fail(error, "is so large that its %s would overflow; scale it down",
                           problem->equation.type->is_system ? "entropy" : "energy"));
}
