/* The names that a job's expressions may use: its parameters, its equation's variables, constant and bottom,
 * and its definitions. */
#ifndef SPEC_NAMES_H
#define SPEC_NAMES_H

#include "server/spec/section.h"

typedef struct {
  fl_scope scope;
  fl_parameter parameters[MAX_PARAMETERS];
  const char *state_names[FL_MAX_VARIABLES + 1];
  /* The constant, the bottom, the further variables and the spec's own. Their expressions are owned. */
  fl_definition definitions[2 + FL_MAX_FURTHER_VARIABLES + MAX_DEFINITIONS];
} job_names;

/* Starts `names`, and makes them those of `root`. */
void names_read_parameters(job_names *names, section *root);

/* How much of the equation has been read. */
typedef enum { BEFORE_CONSTANT, BEFORE_BOTTOM, COMPLETE } equation_progress;

/* Sets all names but the parameters anew. The definitions' faults are reported, and the definitions filled
 * in, only for a COMPLETE equation. False if any is faulty. */
bool names_define(job_names *names, const section *root, const fl_problem *problem, equation_progress known);
void names_free(job_names *names);

bool is_parameter(const fl_scope *scope, const char *name);
bool is_defined(const fl_scope *scope, const char *name);
/* Whether a definition or a typed system's variable may have this name, as far as parameters and the
 * expressions' own names go. */
bool check_new_name(const fl_scope *scope, const fl_problem *problem, const char *name, fl_error *error);

#endif
