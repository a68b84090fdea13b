/* Opens a shared library while the program runs, so that commands which do not need it start without it. */
#ifndef BASE_LIBRARY_H
#define BASE_LIBRARY_H

#include "core/fluxlab.h"

typedef struct {
  const char *name; /* NULL ends the list */
  void *pointer;    /* the address of a function pointer */
} library_function;

/* Opens the first of the NULL-terminated `files` that exists, for good, and sets each function pointer. */
bool library_open(const char *const *files, const library_function *functions, fl_error *error);

#endif
