/* An `initial` that is the state of an earlier run: in the spec itself, or saved elsewhere. */
#include "server/spec/names.h"
#include "server/spec/state.h"

#include "server/base/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int find_name(const char *name, const char *const *names, int count) {
  for (int i = 0; i < count; i++)
    if (strcmp(names[i], name) == 0) return i;
  return -1;
}

static bool is_reference(const cJSON *initial, const fl_problem *problem) {
  if (!json_get(initial, "job") && !json_get(initial, "from")) return false;
  variable_list variables = list_variables(problem);
  return !initial->child->next && find_name(initial->child->string, variables.names, variables.all) < 0;
}

bool is_saved_state(const cJSON *initial, const fl_problem *problem) {
  return json_get(initial, "variables") || is_reference(initial, problem);
}

/* For each of the equation's variables, the place of its list among the state's; -1 if it is not needed. */
typedef struct {
  int place[MAX_STATE_VARIABLES];
} selection;

/* A conserved variable is taken where it is there, and else the one that replaces it. A list that means
 * nothing to this job shows that the state is of another equation. */
static bool select_variables(const section *root, const fl_problem *problem, const char *const *saved,
                             int count, selection *chosen) {
  variable_list variables = list_variables(problem);
  bool fits = true;
  for (int i = 0; i < MAX_STATE_VARIABLES; i++) chosen->place[i] = -1;
  for (int i = 0; i < variables.conserved; i++) {
    int other = replacement_for(problem, i);
    int taken = other >= 0 && find_name(variables.names[i], saved, count) < 0 ? other : i;
    chosen->place[taken] = find_name(variables.names[taken], saved, count);
    fits &= chosen->place[taken] >= 0;
  }
  for (int i = 0; i < count; i++)
    fits &= find_name(saved[i], variables.names, variables.all) >= 0 || is_defined(root->scope, saved[i]);
  return fits ||
         section_fault(root, "initial",
                       "the state has other variables than this job: it has %s, and the equation needs %s",
                       count ? list_names(saved, "and").text : "none", describe_state_sets(problem).message);
}

static description describe_domain(const fl_problem *problem) {
  buffer text = {0};
  for (int a = 0; a < problem->axes; a++)
    buffer_format(&text, "%s[%s, %s]", a ? " by " : "", number_text(problem->axis[a].left).text,
                  number_text(problem->axis[a].right).text);
  description result = {""};
  strncat(result.text, buffer_text(&text), sizeof result.text - 1);
  buffer_free(&text);
  return result;
}

static bool check_domain(const section *root, const fl_problem *problem, const fl_problem *mesh) {
  bool same = mesh->axes == problem->axes;
  for (int a = 0; same && a < problem->axes; a++) {
    const fl_axis *own = &problem->axis[a], *saved = &mesh->axis[a];
    same = fmax(fabs(own->left - saved->left), fabs(own->right - saved->right)) <= rounding_slack(own);
  }
  return same || section_fault(root, "initial",
                               "the state has another domain than this job: it is on %s, and the job on %s",
                               describe_domain(mesh).text, describe_domain(problem).text);
}

static bool read_saved_mesh(const section *state, fl_problem *mesh) {
  section from =
      section_open(state, "mesh", NAMES("domain", "elements", "edges", "degree", "basis"), REQUIRED);
  mesh->axes = count_axes(&from);
  bool has_domain = read_domain(&from, mesh), has_elements = read_elements(&from, mesh, has_domain);
  int basis = read_choice(&from, "basis", NAMES("gauss", "lobatto", "legendre"), NO_CHOICE);
  mesh->space.basis = basis == FL_LOBATTO ? FL_LOBATTO : FL_GAUSS; /* legendre is saved at Gauss nodes */
  return has_domain && has_elements && basis != NO_CHOICE;
}

/* What both kinds of state come to. */
typedef struct {
  size_t nodes;
  const double *x;                           /* only without a mesh */
  const double *values[MAX_STATE_VARIABLES]; /* by the equation's variables; NULL where not needed */
} state_lists;

static bool find_mesh(const section *root, const section *state, const fl_problem *problem,
                      const state_lists *lists, fl_problem *mesh) {
  if (!section_get(state, "mesh")) {
    if (!lists->x || problem->axes > 1)
      return section_fault(
          root, "initial",
          "the state has no mesh, so its values belong to no polynomials; take the whole state of "
          "a result, without a grid or a range");
    return find_mesh_of_nodes(problem, lists->nodes, lists->x, mesh) ||
           section_fault(
               root, "initial",
               "the state's x, from %s to %s, are not the nodes of any mesh on this job's domain, %s; "
               "take the whole state of a result on the same domain",
               number_text(lists->x[0]).text, number_text(lists->x[lists->nodes - 1]).text,
               describe_domain(problem).text);
  }
  if (!read_saved_mesh(state, mesh) || !check_domain(root, problem, mesh)) return false;
  return fl_problem_nodes(mesh) == lists->nodes ||
         section_fault(root, "initial",
                       "the state has %zu values of each variable, but its mesh has %zu nodes", lists->nodes,
                       fl_problem_nodes(mesh));
}

static fl_expression *make_field(const fl_problem *mesh, const char *name, const double *values,
                                 fl_error *error) {
  for (size_t i = 0, nodes = fl_problem_nodes(mesh); i < nodes; i++) {
    if (isfinite(values[i])) continue;
    fl_fail(error, "the state's %s is not finite at node %zu, so no run can continue from it", name, i);
    return NULL;
  }
  fl_nodal_field field = {
      .axes = mesh->axes, .degree = mesh->space.degree, .basis = mesh->space.basis, .values = values};
  for (int a = 0; a < mesh->axes; a++) field.axis[a] = mesh->axis[a];
  return fl_expression_from_field(&field, error);
}

static bool take_state(const section *root, const section *state, const state_lists *lists,
                       fl_problem *problem) {
  fl_problem mesh = {.equation.type = &fl_advection};
  fl_expression *given[MAX_STATE_VARIABLES] = {0};
  bool sound = find_mesh(root, state, problem, lists, &mesh);
  for (int i = 0; sound && i < MAX_STATE_VARIABLES; i++) {
    if (!lists->values[i]) continue;
    fl_error error;
    given[i] = make_field(&mesh, fl_variable_name(problem, i), lists->values[i], &error);
    sound = given[i] || section_fault(root, "initial", "%s", error.message);
  }
  fl_problem_release(&mesh);
  if (sound) return convert_state(root, "initial", problem, given, problem->initial);
  for (int i = 0; i < MAX_STATE_VARIABLES; i++) fl_expression_free(given[i]);
  return false;
}

/* `nodes` is 0 until the first list has been read; all others must be as long. */
static double *read_list(const section *from, const char *key, size_t *nodes) {
  size_t count = 0;
  double *values =
      read_numbers(from, key, &any_number, *nodes ? *nodes : 1, *nodes ? *nodes : FL_MAX_UNKNOWNS, &count);
  if (values) *nodes = count;
  return values;
}

static bool read_inline_state(const section *root, job_spec *spec, const soundness *sound) {
  fl_problem *problem = &spec->problem;
  section state = section_open(
      root, "initial", NAMES("t", "mesh", "x", "y", "variables", "exact", "bottom", "blending", "grid"),
      REQUIRED);
  if (cJSON_IsArray(section_get(&state, "t")))
    return section_fault(
        &state, "t",
        "found a list of times, as snapshots have; expected a result's state, which has one time");
  bool usable = read_number(&state, "t", &any_time, NAN, &spec->state_time);
  section variables = section_open(&state, "variables", NULL, REQUIRED);
  const char *names[MAX_JSON_KEYS + 1] = {0};
  int count = 0;
  for (const cJSON *list = variables.given ? variables.given->child : NULL; list && count < MAX_JSON_KEYS;
       list = list->next)
    names[count++] = list->string;
  selection chosen;
  if (variables.broken || !select_variables(root, problem, names, count, &chosen)) return false;

  state_lists lists = {0};
  for (int i = 0; usable && i < MAX_STATE_VARIABLES; i++) {
    if (chosen.place[i] < 0) continue;
    lists.values[i] = read_list(&variables, names[chosen.place[i]], &lists.nodes);
    usable = lists.values[i];
  }
  if (usable && !section_get(&state, "mesh") && section_get(&state, "x") && !section_get(&state, "grid")) {
    lists.x = read_list(&state, "x", &lists.nodes);
    usable = lists.x;
  }
  usable = usable && sound->domain && take_state(root, &state, &lists, problem);
  free((double *)lists.x);
  for (int i = 0; i < MAX_STATE_VARIABLES; i++) free((double *)lists.values[i]);
  return usable;
}

static bool read_reference(const section *root) {
  section reference = section_open(root, "initial", NULL, REQUIRED);
  const cJSON *given = reference.given->child;
  if (strcmp(given->string, "from") == 0)
    return cJSON_IsString(given)
               ? cJSON_AddStringToObject(reference.filled, "from", given->valuestring) != NULL
               : section_expected(&reference, "from", "the name of a result's file");
  range ids = {1, 1e15, .whole = true};
  if (!range_holds(&ids, cJSON_GetNumberValue(given)))
    return section_expected(&reference, "job", "a job's id, which is a whole number from 1");
  return cJSON_AddNumberToObject(reference.filled, "job", given->valuedouble);
}

static bool read_referred_state(const section *root, const state_source *states, job_spec *spec,
                                const soundness *sound) {
  fl_problem *problem = &spec->problem;
  if (!read_reference(root) || !states) return false;
  fl_error why;
  const saved_state *saved = states->find(states->context, section_get(root, "initial"), &why);
  if (!saved) return section_fault(root, "initial", "%s", why.message);
  if (saved->nodes == 0) return section_fault(root, "initial", "the state has no values");
  spec->referred_values = saved->nodes * (size_t)saved->variables;

  section head = {.given = saved->head,
                  .at = pointer_key(root->at.text, "initial"),
                  .faults = root->faults,
                  .scope = root->scope};
  const char *names[MAX_STATE_VARIABLES + 1] = {0};
  for (int i = 0; i < saved->variables; i++) names[i] = saved->names[i];
  selection chosen;
  if (!read_number(&head, "t", &any_time, NAN, &spec->state_time) ||
      !select_variables(root, problem, names, saved->variables, &chosen))
    return false;
  state_lists lists = {.nodes = saved->nodes, .x = saved->x};
  for (int i = 0; i < MAX_STATE_VARIABLES; i++)
    if (chosen.place[i] >= 0) lists.values[i] = saved->values[chosen.place[i]];
  return sound->domain && take_state(root, &head, &lists, problem);
}

bool read_saved_state(const section *root, const state_source *states, job_spec *spec,
                      const soundness *sound) {
  spec->is_continued_by_reference = is_reference(section_get(root, "initial"), &spec->problem);
  return spec->is_continued_by_reference ? read_referred_state(root, states, spec, sound)
                                         : read_inline_state(root, spec, sound);
}
