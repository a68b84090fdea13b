#include "server/spec/saved_state.h"

#include <stdlib.h>

void saved_state_free(saved_state *state) {
  cJSON_Delete(state->head);
  free(state->x);
  for (int variable = 0; variable < state->variables; variable++) {
    free(state->names[variable]);
    free(state->values[variable]);
  }
  *state = (saved_state){0};
}
