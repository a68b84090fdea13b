/* What the parser's files share: parse.c has the grammar, values.c and calls.c give names their meaning, and
 * mistakes.c words the errors. A node's index is -1 once an error has been written. */
#ifndef FL_PARSER_H
#define FL_PARSER_H

#include "core/expression/lexer.h"
#include "core/expression/program.h"

typedef struct {
  fl_lexer lexer;
  fl_token previous, token;
  const fl_scope *scope;
  const int *arguments; /* in a formula, the nodes that a, b and c stand for; else NULL */
  fl_expression *expression;
  fl_error *error;
  bool failed;
  int depth;
} fl_parser;

/* Several times what the longest text gives without definitions, and without functions that are formulas. */
enum { FL_MOST_PARSED_NODES = 4 * FL_MAX_EXPRESSION_LENGTH };

/* parse.c */
void fl_parser_advance(fl_parser *p);
bool fl_parser_at(const fl_parser *p, const char *text);
/* Moves past the token if it is this one. */
bool fl_parser_accept(fl_parser *p, const char *text);
/* A whole expression, one level deeper. */
int fl_parse_nested(fl_parser *p);
/* If a round, square or curly bracket opens here, moves past it and returns its partner. Else NULL. */
const char *fl_parse_opening_bracket(fl_parser *p);

/* calls.c. Parses a name, with its arguments if it is a function's. */
int fl_parse_name(fl_parser *p);

/* values.c. Whether this is a parameter, a variable in scope, a definition or a constant. */
bool fl_is_value(const fl_scope *scope, const fl_token *name);
int fl_emit_value(fl_parser *p, const fl_token *name);
/* The name of the scope's state variable or definition by index, the variables first; NULL past the last. */
const char *fl_scope_name(const fl_scope *scope, size_t index);
/* "u, x, t, ": the variables that are allowed, each with a comma. */
void fl_list_variables(const fl_scope *scope, char *text, size_t size);

/* mistakes.c. Each returns -1, and only the first error is kept. */
int fl_fail_at(fl_parser *p, int position, const char *format, ...) __attribute__((format(printf, 3, 4)));
int fl_fail_before_operand(fl_parser *p);
/* `closing` is the symbol that should come, or NULL at the outermost level. */
int fl_fail_after_operand(fl_parser *p, const char *closing);
/* For the name that was just passed. */
int fl_fail_unknown_name(fl_parser *p);

#endif
