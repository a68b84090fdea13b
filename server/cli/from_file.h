/* --from RESULT.json: the final state in that file becomes a spec's initial data. */
#ifndef CLI_FROM_FILE_H
#define CLI_FROM_FILE_H

#include "server/spec/saved_state.h"

#define FROM_FLAG(path)                                                                                      \
  {                                                                                                          \
    "from", FLAG_TEXT, &(path), "RESULT",                                                                    \
        .help = "continue from the state in this result, in place of initial"                                \
  }

/* Does not move once it is open. */
typedef struct {
  state_source source;
  const char *path;
  bool is_loaded;
  saved_state state;
} from_file;

/* Reads nothing yet. */
void from_file_open(from_file *self, const char *path);
/* Frees the state. The source reads it again if it is asked. */
void from_file_unload(from_file *self);

/* Replaces the `initial` of a job, or of a sweep's base: by the state itself if it has at most `most_values`
 * numbers, and else by a reference that the source resolves. False after complaining. */
bool from_file_apply(from_file *self, cJSON *document, size_t most_values);

#endif
