/* Another program, run without a shell and without waiting for it. */
#ifndef SLURM_COMMAND_H
#define SLURM_COMMAND_H

#include "server/base/buffer.h"

#include <sys/types.h>

/* Starts as {0}. */
typedef struct {
  buffer words; /* each ends with a zero byte */
  size_t word_count;
  pid_t child; /* 0: none is running */
  int output_file, error_file;
  double deadline;

  bool succeeded;
  bool cut_short; /* it could not be started, or a signal ended it, as one does at its deadline */
  buffer output, errors;
} command;

void command_add(command *call, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* `words` ends with NULL. */
void command_add_all(command *call, const char *const *words);
/* Runs the words added so far. The child inherits `kept_file`. A command that cannot be started has ended at
 * once. */
void command_start(command *call, int kept_file);
/* Whether it has ended; then its results are there until the next start. */
bool command_poll(command *call);
/* Whether the running child has written `text` to its standard error, near the start. */
bool command_has_said(const command *call, const char *text);
/* Kills the running child. The next polls collect it. */
void command_kill(const command *call);
/* The lines of `errors` on one line. */
const char *command_complaint(command *call);
/* Ends the child, if there is one. */
void command_free(command *call);

bool command_exists(const char *name);

#endif
