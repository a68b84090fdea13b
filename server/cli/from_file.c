#include "server/cli/from_file.h"

#include "server/cli/flags.h"
#include "server/result/state_file.h"
#include "server/spec/sweep.h"

#include <stdlib.h>
#include <string.h>

static const saved_state *find_state(void *context, const cJSON *initial, fl_error *why) {
  (void)initial;
  from_file *self = context;
  if (self->is_loaded) return &self->state;
  saved_state_free(&self->state);
  self->is_loaded = state_file_read(self->path, &self->state, why);
  return self->is_loaded ? &self->state : NULL;
}

void from_file_open(from_file *self, const char *path) {
  *self = (from_file){.source = {find_state, self}, .path = path};
}

void from_file_unload(from_file *self) {
  saved_state_free(&self->state);
  self->is_loaded = false;
}

static int find_variable(const saved_state *state, const char *name) {
  for (int variable = 0; variable < state->variables; variable++)
    if (strcmp(state->names[variable], name) == 0) return variable;
  return -1;
}

static void drop_variable(saved_state *state, int variable) {
  free(state->names[variable]);
  free(state->values[variable]);
  for (state->variables--; variable < state->variables; variable++) {
    state->names[variable] = state->names[variable + 1];
    state->values[variable] = state->values[variable + 1];
  }
}

/* They follow from the conserved ones, and would nearly double what is sent to a server. */
static void drop_further_variables(saved_state *state, const cJSON *job) {
  const char *type = cJSON_GetStringValue(json_get(json_get(job, "equation"), "type"));
  const fl_equation *equation = type ? fl_equation_named(type) : NULL;
  for (int axis = 0; equation && axis < FL_MAX_AXES; axis++) {
    const fl_variables *names = &equation->variables[axis];
    for (const fl_further_variable *further = names->further; further->name; further++) {
      int variable = find_variable(state, further->name);
      if (variable >= 0 && find_variable(state, names->conserved[further->replaces]) >= 0)
        drop_variable(state, variable);
    }
  }
}

bool from_file_apply(from_file *self, cJSON *document, size_t most_values) {
  fl_error error;
  if (!find_state(self, NULL, &error)) return complain(false, "--from: %s", error.message);
  cJSON *job = is_sweep(document) ? json_get(document, "base") : document;
  if (!cJSON_IsObject(job)) return complain(false, "--from needs a job, or a sweep with a base");
  drop_further_variables(&self->state, job);
  bool is_small = self->state.nodes * (size_t)self->state.variables <= most_values;
  cJSON *initial = is_small ? state_to_json(&self->state) : cJSON_CreateObject();
  cJSON_DeleteItemFromObjectCaseSensitive(job, "initial");
  return (cJSON_AddItemToObject(job, "initial", initial) &&
          (is_small || cJSON_AddStringToObject(initial, "from", self->path))) ||
         complain(false, "--from: there is not enough memory for the state");
}
