/* A command's flags as a table, from which both the parser and the help come. */
#ifndef CLI_FLAGS_H
#define CLI_FLAGS_H

#include <stdbool.h>
#include <stdio.h>

enum { EXIT_USAGE = 2 };

typedef enum { FLAG_SWITCH, FLAG_TEXT, FLAG_CHOICE, FLAG_COUNT, FLAG_SECONDS, FLAG_BYTES } flag_kind;

typedef struct {
  const char *name; /* without the dashes; NULL ends the table */
  flag_kind kind;
  void *value; /* bool, const char *, int, int, double, double */
  const char *argument, *help;
  double least, most;
  const char *const *choices;
  char letter; /* a short form, or 0 */
} flag;

typedef struct {
  const char *name;     /* "run" */
  const char *operands; /* "SPEC" */
  const char *purpose;
  int fewest_operands, most_operands;
  const flag *flags;
} command_line;

/* argv[0] is the command's name. Sets the flags' values, and returns the operands, NULL-terminated. Exits
 * after
 * --help, or with EXIT_USAGE after an error. */
char **parse_command_line(const command_line *command, int argc, char **argv);

/* Prints "fluxlab: ..." to stderr and returns `status`. */
int complain(int status, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
