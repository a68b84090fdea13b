#include "server/result/ending.h"

#include "server/base/number.h"
#include "server/result/advice.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* In elements. Less than this is the noise of a speed that is about zero. */
#define NOTABLE_ENTERING 0.5

const char *const status_names[] = {"queued", "running",   "succeeded", "diverged",
                                    "failed", "cancelled", NULL};

job_status status_named(const char *name) {
  int status = 0;
  while (status < STATUS_COUNT && strcmp(name, status_names[status]) != 0) status++;
  return (job_status)status;
}

double progress_share(const fl_problem *problem, const fl_progress *progress) {
  if (progress->outcome == FL_FINISHED) return 1;
  return fmin(1, (progress->t - problem->time.start) / (problem->time.end - problem->time.start));
}

static bool is_budget(fl_quantity quantity) {
  return quantity >= FL_BUDGET_SPACE && quantity <= FL_BUDGET_LIMITER;
}

static void write_both_ends(buffer *out, const fl_name *name, double first, double last) {
  char key[sizeof name->text + sizeof "_initial"];
  snprintf(key, sizeof key, "%s_initial", name->text);
  json_number(out, key, first);
  snprintf(key, sizeof key, "%s_final", name->text);
  json_number(out, key, last);
}

/* The integrals at both ends of the history, and the budget at its end. */
static void write_integrals(buffer *out, const run_facts *facts) {
  const fl_problem *problem = &facts->spec->problem;
  const double *first = facts->progress->first.value, *last = facts->progress->latest.value;
  fl_column columns[FL_MAX_COLUMNS];
  int count = fl_history_columns(problem, columns);
  for (const fl_column *column = columns; column < columns + count; column++) {
    fl_name name = fl_column_name(problem, *column);
    fl_quantity quantity = column->quantity;
    if (quantity == FL_MASS && problem->equation.type->is_system)
      write_both_ends(out, &name, facts->totals->first[column->index], facts->totals->latest[column->index]);
    else if (quantity == FL_MASS || quantity == FL_ENERGY)
      write_both_ends(out, &name, first[quantity], last[quantity]);
    else if (is_budget(quantity))
      json_number(out, name.text, last[quantity]);
  }
}

static void write_errors(buffer *out, const fl_problem *problem, const fl_norms *errors) {
  json_open(out, "errors", "{");
  for (int variable = 0; variable < fl_problem_variables(problem); variable++) {
    json_open(out, fl_variable_name(problem, variable), "{");
    json_number(out, "l1", errors[variable].l1);
    json_number(out, "l2", errors[variable].l2);
    json_number(out, "linf", errors[variable].linf);
    buffer_add(out, "}");
  }
  buffer_add(out, "}");
}

static char *print_summary(const run_facts *facts) {
  const fl_problem *problem = &facts->spec->problem;
  const fl_progress *progress = facts->progress;
  buffer out = {0};
  buffer_add(&out, "{");
  json_number(&out, "steps", (double)progress->steps);
  if (fl_has_tolerance(problem) || progress->rejected_steps > 0)
    json_number(&out, "rejected_steps", (double)progress->rejected_steps);
  json_number(&out, "t", progress->t);
  if (problem->time.steady > 0) json_bool(&out, "steady", progress->steady);
  json_number(&out, "dof", (double)fl_problem_nodes(problem));
  if (problem->axes > 1) json_number(&out, "dimensions", problem->axes);
  write_integrals(&out, facts);
  if (facts->errors) write_errors(&out, problem, facts->errors);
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
  json_string(&out, "plan", facts->plan);
  buffer_add(&out, "}");
  return buffer_take(&out);
}

static void describe_shortfall(buffer *text, const run_facts *facts) {
  const fl_shortfall *shortfall = &facts->progress->shortfall;
  const fl_stabilization *options = &facts->spec->problem.stabilization;
  const char *without_root = options->type == FL_FILTER ? "the estimate stood in"
                             : options->flatten         ? "the element was flattened"
                                                        : "the element was left alone";
  buffer_format(text, "The stabiliser could not remove the excess %s %.0f times: ",
                facts->spec->problem.equation.type->is_system ? "entropy" : "energy",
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
  if (shortfall->entered > NOTABLE_ENTERING && !strstr(facts->spec_warnings, "\\\"outflow\\\" boundary"))
    json_string(&out, NULL,
                "During the run, waves entered through an \"outflow\" boundary. Nothing says what comes in "
                "there, so the element's own mean did. To say it, make that boundary \"dirichlet\".");
  buffer_add(&out, "]");
  buffer_free(&text);
  return buffer_take(&out);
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
                .progress = progress_share(&facts->spec->problem, progress)};
  if (end.status == DIVERGED || end.status == FAILED) {
    buffer message = {0};
    buffer_format(&message, "%s%s", end.status == DIVERGED ? "The run diverged. " : "",
                  progress->report.message);
    write_advice(&message, &facts->spec->problem, progress->cause);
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
