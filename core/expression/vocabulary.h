/* The named constants, and the functions that are formulas in the primitive ones of program.h. */
#ifndef FL_VOCABULARY_H
#define FL_VOCABULARY_H

#include "core/expression/lexer.h"

/* The formula takes two arguments, and is applied from the left to two or more. */
enum { FL_TWO_OR_MORE = -1 };

/* A name with a module, such as np.sinc, holds for that module only and comes before the plain name. */
typedef struct {
  const char *names; /* separated by blanks */
  int arguments;
  const char *formula; /* in a, b and c; NULL if the name has two meanings */
  const char *advice;  /* what to write then */
} fl_compound_function;

extern const fl_compound_function fl_compound_functions[]; /* ends with NULL names */

/* The definition for this many arguments, or failing that for any number. May be NULL. */
const fl_compound_function *fl_find_compound_function(const fl_token *name, int arguments);
bool fl_find_constant(const fl_token *name, double *value);
/* The names that a parameter cannot take. A parameter hides any other. */
bool fl_is_reserved(const char *name);

#endif
