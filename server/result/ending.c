#include "server/result/ending.h"

#include "server/base/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *const status_names[] = {"queued", "running",   "succeeded", "diverged",
                                    "failed", "cancelled", NULL};

const char *const column_names[FL_COLUMNS] = {
    [FL_STEP] = "step",
    [FL_TIME] = "t",
    [FL_ENERGY] = "energy",
    [FL_MASS] = "mass",
    [FL_MIN] = "min",
    [FL_MAX] = "max",
    [FL_STRENGTH] = "strength",
    [FL_BUDGET_SPACE] = "budget_space",
    [FL_BUDGET_TIME] = "budget_time",
    [FL_BUDGET_STABILIZATION] = "budget_stabilization",
    [FL_BUDGET_SOURCE] = "budget_source",
    [FL_BUDGET_LIMITER] = "budget_limiter",
};

job_status status_named(const char *name) {
  int status = 0;
  while (status < STATUS_COUNT && strcmp(name, status_names[status]) != 0) status++;
  return (job_status)status;
}

static char *print_summary(const run_facts *facts) {
  const fl_progress *progress = facts->progress;
  const double *first = progress->first.value, *last = progress->latest.value;
  buffer out = {0};
  buffer_add(&out, "{");
  json_number(&out, "steps", (double)progress->steps);
  json_number(&out, "t", progress->t);
  json_number(&out, "dof", (double)fl_problem_unknowns(&facts->spec->problem));
  json_number(&out, "energy_initial", first[FL_ENERGY]);
  json_number(&out, "energy_final", last[FL_ENERGY]);
  json_number(&out, "mass_initial", first[FL_MASS]);
  json_number(&out, "mass_final", last[FL_MASS]);
  for (int column = FL_BUDGET_SPACE; column < FL_COLUMNS; column++)
    if (fl_problem_columns(&facts->spec->problem) >> column & 1)
      json_number(&out, column_names[column], last[column]);
  if (facts->errors) {
    json_open(&out, "errors", "{\"u\":{");
    json_number(&out, "l1", facts->errors->l1);
    json_number(&out, "l2", facts->errors->l2);
    json_number(&out, "linf", facts->errors->linf);
    buffer_add(&out, "}}");
  }
  json_number(&out, "method_order", facts->spec->method_order);
  json_number(&out, "rhs_evaluations", (double)progress->rhs_evaluations);
  json_number(&out, "solve_seconds", facts->solve_seconds);
  buffer_add(&out, "}");
  return buffer_take(&out);
}

static char *print_provenance(const run_facts *facts) {
  buffer out = {0};
  buffer_add(&out, "{");
  json_string(&out, "version", PACKAGE_VERSION);
  json_string(&out, "isa", fl_isa_names[facts->isa]);
  json_number(&out, "threads", facts->threads);
  buffer_add(&out, "}");
  return buffer_take(&out);
}

static void describe_shortfall(buffer *text, const run_facts *facts) {
  const fl_shortfall *shortfall = &facts->progress->shortfall;
  const fl_stabilization *options = &facts->spec->problem.stabilization;
  const char *without_root = options->type == FL_FILTER ? "the estimate stood in"
                             : options->flatten         ? "the element was flattened"
                                                        : "the element was left alone";
  buffer_format(text, "The stabiliser could not remove the excess energy %.0f times: ",
                shortfall->no_root + shortfall->constant);
  if (shortfall->no_root > 0)
    buffer_format(text, "%.0f times its equation had no root, and %s%s", shortfall->no_root, without_root,
                  shortfall->constant > 0 ? "; " : "");
  if (shortfall->constant > 0)
    buffer_format(text, "%.0f times the element was constant", shortfall->constant);
  buffer_format(text, ". The excess in those updates was %.3g in all.", shortfall->energy);
}

static char *print_warnings(const run_facts *facts) {
  const fl_shortfall *shortfall = &facts->progress->shortfall;
  buffer out = {0}, text = {0};
  buffer_append(&out, facts->spec_warnings, strlen(facts->spec_warnings) - 1); /* the list stays open */
  if (shortfall->no_root + shortfall->constant > 0) {
    describe_shortfall(&text, facts);
    json_string(&out, NULL, buffer_text(&text));
  }
  if (shortfall->out_of_bounds > 0) {
    buffer_free(&text);
    buffer_format(
        &text,
        "%.0f times an element's mean lay outside the limiter's bounds, and was kept to conserve mass. "
        "Means stay inside with an SSP method such as \"ssprk33\", an upwind, llf or godunov flux and "
        "small steps, unless a source, a boundary or a flux that varies in x drives them out.",
        shortfall->out_of_bounds);
    json_string(&out, NULL, buffer_text(&text));
  }
  buffer_add(&out, "]");
  buffer_free(&text);
  return buffer_take(&out);
}

static const char *what_to_try(const run_facts *facts) {
  const fl_problem *problem = &facts->spec->problem;
  bool explicit = fl_tableau_is_explicit(&problem->time.method);
  if (facts->progress->outcome == FL_FAILED) {
    if (strstr(facts->progress->cause.message, "is not finite"))
      return strstr(facts->progress->cause.message, ", where u")
                 ? " If u has left the expression's range, try smaller steps or the limiter \"bounds\"."
                 : "";
    if (strstr(facts->progress->cause.message, "Newton"))
      return " Take smaller steps (more time.steps, or a smaller dt or cfl), or use an explicit method.";
    return strstr(facts->progress->cause.message, "history") ? " Set output.samples to a number." : "";
  }
  if (!explicit)
    return " Try smaller steps, a dissipative flux such as \"llf\", or the method \"implicit_euler\".";
  if (problem->stabilization.type == FL_UNSTABILIZED)
    return " Try smaller steps (more time.steps, or a smaller dt or cfl), the adaptive filter, or an "
           "implicit method.";
  return " Try smaller steps (more time.steps, or a smaller dt or cfl), or an implicit method.";
}

ending ending_of_run(const run_facts *facts) {
  static const job_status statuses[] = {[FL_RUNNING] = CANCELLED,
                                        [FL_FINISHED] = SUCCEEDED,
                                        [FL_DIVERGED] = DIVERGED,
                                        [FL_FAILED] = FAILED,
                                        [FL_STOPPED] = CANCELLED};
  const fl_progress *progress = facts->progress;
  ending end = {.status = statuses[progress->outcome],
                .summary = print_summary(facts),
                .provenance = print_provenance(facts),
                .warnings = print_warnings(facts),
                .progress = fmin(1, progress->t / facts->spec->problem.time.end)};
  if (end.status == DIVERGED || end.status == FAILED) {
    buffer message = {0};
    buffer_format(&message, "%s%s%s", end.status == DIVERGED ? "The run diverged. " : "",
                  progress->cause.message, what_to_try(facts));
    end.message = buffer_take(&message);
  }
  return end;
}

ending ending_plain(job_status status, const char *message) {
  return (ending){.status = status, .message = strdup(message)};
}

void ending_free(ending *owned) {
  free(owned->message);
  free(owned->summary);
  free(owned->provenance);
  free(owned->warnings);
  *owned = (ending){0};
}
