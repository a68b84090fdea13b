/* What a spec may say but probably does not mean, each as a few sentences that end with what to do. */
#include "server/spec/parts.h"

#include "server/base/number.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

__attribute__((format(printf, 2, 3))) static void warn(buffer *out, const char *format, ...) {
  buffer text = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vformat(&text, format, arguments);
  va_end(arguments);
  json_string(out, NULL, buffer_text(&text));
  buffer_free(&text);
}

static void warn_of_steps(buffer *out, const fl_problem *problem, const fl_forecast *forecast) {
  double dt = forecast->dt, duration = problem->time.end - problem->time.start;
  double stable = forecast->doubts.stable_dt, resolved = forecast->doubts.resolved_dt;
  if (stable > 0)
    warn(out,
         "The step size %.3g is %.3g times this method's stability limit of about %.3g, so the fastest modes "
         "will grow at every step. Take well over %.0f steps, or %s.",
         dt, dt / stable, stable, ceil(duration / stable),
         is_scalar_on_a_line(problem) ? "an implicit method" : "let time.tolerance choose them");
  if (fl_has_tolerance(problem) && problem->time.tolerance.absolute == 0)
    warn(out, "The absolute tolerance is 0, so a value at or near 0 allows no error and the steps can "
              "collapse. Give "
              "time.tolerance an absolute part too, far below the values that matter.");
  if (resolved > 0)
    warn(out,
         "The step size %.3g is too large to follow how the source or the data change in time, which needs "
         "about "
         "%.3g, so the result may be wrong. Take at least %.0f steps, or let time.cfl choose them.",
         dt, resolved, ceil(duration / resolved));
}

static void warn_of_waves(buffer *out, const fl_problem *problem, const fl_doubts *doubts) {
  if (doubts->waves_enter)
    warn(out, "The waves enter through an \"outflow\" boundary, so nothing says what comes in: the boundary "
              "repeats "
              "the mean of the element beside it. Make that end \"dirichlet\" to say what enters.");
  if (doubts->not_convex)
    warn(out,
         "The flux is not convex over the values of the data, so a shock can converge to a wrong speed or "
         "height. %s",
         problem->limiter.subcell ? "Check the result against one of degree 0 on a fine mesh, or raise the "
                                    "limiter's alpha_max to 1."
                                  : "Use the limiter \"subcell\" on \"lobatto\" nodes, or degree 0.");
  if (doubts->flux_jumps_inside_element)
    warn(out,
         "The flux jumps at x = %.6g, inside an element, where a polynomial cannot follow it and the result "
         "may be "
         "wrong. Put an element's edge there, with space.edges or another number of elements.",
         doubts->jump_position);
  if (doubts->riemann_reaches_boundary != 0)
    warn(out,
         "A wave of the exact Riemann solution reaches a boundary at t = %.3g, before the end, and from then "
         "on "
         "the errors compare with another problem. End sooner, or widen the domain.",
         doubts->riemann_reaches_boundary);
}

/* Whether any text in the tree has the name. */
static bool is_mentioned_in(const cJSON *tree, const char *name) {
  if (cJSON_IsString(tree)) return mentions(tree->valuestring, name);
  for (const cJSON *item = tree ? tree->child : NULL; item; item = item->next)
    if (is_mentioned_in(item, name)) return true;
  return false;
}

static void warn_if_hidden(buffer *out, const job_spec *spec, const char *name, const char *kind,
                           const char *const *parts) {
  if (!json_get(json_get(spec->filled, "parameters"), name)) return;
  for (; *parts; parts++) {
    if (!is_mentioned_in(json_get(spec->filled, *parts), name)) continue;
    warn(out,
         "In \"%s\", %s is the parameter, which hides the %s of that name. If the %s is meant, rename the "
         "parameter.",
         *parts, name, kind, kind);
    return;
  }
}

static void warn_of_names(buffer *out, const job_spec *spec) {
  const fl_problem *problem = &spec->problem;
  const fl_equation *type = problem->equation.type;
  if (problem->axes == 2)
    warn_if_hidden(out, spec, "y", "coordinate",
                   NAMES("definitions", "equation", "initial", "boundary", "source", "exact"));
  if (!type->is_system) return;
  for (int i = 0; i < fl_problem_all_variables(problem); i++)
    warn_if_hidden(out, spec, fl_variable_name(problem, i), "variable",
                   NAMES("boundary", "source", "limiter"));
}

/* A parameter or a definition named gamma does not set the equation's gamma. */
static void warn_of_constant(buffer *out, const job_spec *spec) {
  const fl_equation *type = spec->problem.equation.type;
  const char *name = type->constant.name;
  if (!type->is_system || !name || !cJSON_IsNumber(json_get(json_get(spec->filled, "equation"), name)))
    return;
  double constant = spec->problem.equation.constant[0];
  for (const char *const *part = NAMES("parameters", "definitions"); *part; part++) {
    const cJSON *namesake = json_get(json_get(spec->filled, *part), name);
    if (!namesake) continue;
    const char *text = cJSON_GetStringValue(namesake);
    fl_expression *expression = text ? fl_expression_parse(text, &(fl_scope){0}, &(fl_error){0}) : NULL;
    double value = cJSON_GetNumberValue(namesake);
    if (expression) fl_expression_evaluate(expression, &(fl_points){.count = 1}, &value);
    fl_expression_free(expression);
    if (value != constant)
      warn(out,
           "The equation's %s is %s, whatever %s.%s says. To tie the two, write \"%s\": \"%s\" in the "
           "equation.",
           name, number_text(constant).text, *part, name, name, name);
  }
}

/* A variable's least initial value in the middles of a few hundred elements, spread over the mesh. */
static double sample_least(const fl_problem *problem, int variable) {
  enum { SAMPLES = 509 };
  fl_expression *expression = fl_variable_expression(problem, variable, &(fl_error){0});
  size_t elements = fl_problem_elements(problem), count = elements < SAMPLES ? elements : SAMPLES;
  double least = INFINITY;
  for (size_t i = 0; expression && i < count; i++) {
    double x[FL_MAX_AXES], u[FL_MAX_VARIABLES], value = 0;
    size_t element = i * elements / count;
    for (int a = 0; a < problem->axes; a++) {
      const fl_axis *axis = &problem->axis[a];
      size_t index = element % axis->elements;
      x[a] = (fl_axis_edge(axis, index) + fl_axis_edge(axis, index + 1)) / 2;
      element /= axis->elements;
    }
    fl_points point = {.count = 1, .u = u, .x = x, .t = problem->time.start};
    for (int k = 0; k < fl_problem_variables(problem); k++)
      fl_expression_evaluate(problem->initial[k], &point, &u[k]);
    fl_expression_evaluate(expression, &point, &value);
    least = fmin(least, value);
  }
  fl_expression_free(expression);
  return least;
}

static void warn_of_floor(buffer *out, const fl_problem *problem) {
  if (problem->limiter.floor == 0) return;
  for (const char *const *name = problem->equation.type->positive; *name; name++) {
    int variable = 0;
    while (strcmp(fl_variable_name(problem, variable), *name) != 0) variable++;
    double least = sample_least(problem, variable);
    if (least < problem->limiter.floor)
      warn(out,
           "The limiter's floor of %s is above the initial %s, which goes down to %.3g, so it flattens sound "
           "elements. Take a floor far below that, or leave it out.",
           number_text(problem->limiter.floor).text, *name, least);
  }
}

static void warn_of_slips(buffer *out, const fl_problem *problem) {
  fl_error slips[FL_MAX_SLIPS];
  for (int i = 0, count = fl_problem_slips(problem, slips); i < count; i++)
    warn(out, "%c%s. Check the equation's formulas at that state.",
         toupper((unsigned char)slips[i].message[0]), slips[i].message + 1);
}

void write_spec_warnings(buffer *out, const job_spec *spec) {
  const fl_problem *problem = &spec->problem;
  buffer_add(out, "[");
  warn_of_steps(out, problem, &spec->forecast);
  fl_stabilizer_type type = problem->stabilization.type;
  if (problem->space.degree == 0 && type != FL_UNSTABILIZED && type != FL_RELAXATION)
    warn(out, "At degree 0 every element is constant, so the stabiliser has nothing to damp.");
  if (!isnan(spec->state_time) && spec->state_time != problem->time.start)
    warn(out,
         "The initial state is that of t = %s, but time.start sets the clock to %s. To go on from the "
         "state's time, leave time.start out.",
         number_text(spec->state_time).text, number_text(problem->time.start).text);
  warn_of_waves(out, problem, &spec->forecast.doubts);
  warn_of_names(out, spec);
  warn_of_constant(out, spec);
  warn_of_floor(out, problem);
  warn_of_slips(out, problem);
  buffer_add(out, "]");
}
