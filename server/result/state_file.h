/* A saved state as JSON. A file may hold hundreds of megabytes, so it is never in memory as text. */
#ifndef RESULT_STATE_FILE_H
#define RESULT_STATE_FILE_H

#include "server/spec/saved_state.h"

/* A server puts the state from which a job continues beside the job's journal, under the journal's name
 * followed by this. */
#define INITIAL_STATE_SUFFIX ".initial"

/* Reads a result document's `state`, or a bare state. The state must be freed either way. */
bool state_file_read(const char *path, saved_state *state, fl_error *error);
/* Writes a bare state. False, with errno, on failure. */
bool state_file_write(const char *path, const saved_state *state);
/* The same as a new tree, or NULL. */
cJSON *state_to_json(const saved_state *state);

#endif
