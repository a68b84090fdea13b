/* What the parser's three files share: parse.c has the grammar, names.c gives names and calls their meaning,
 * and mistakes.c words the errors. A node's index is -1 once an error has been written. */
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

typedef struct {
  const char *name;
  fl_opcode op;
  unsigned bit;
} fl_variable;

extern const fl_variable fl_variables[]; /* ends with a NULL name */

/* parse.c */
void fl_parser_advance(fl_parser *p);
bool fl_parser_at(const fl_parser *p, const char *text);
/* Moves past the token if it is this one. */
bool fl_parser_accept(fl_parser *p, const char *text);
/* A whole expression, one level deeper. */
int fl_parse_nested(fl_parser *p);
/* If a round, square or curly bracket opens here, moves past it and returns its partner. Else NULL. */
const char *fl_parse_opening_bracket(fl_parser *p);

/* names.c */
int fl_parse_name(fl_parser *p);
/* Whether this is a parameter, a variable in scope or a constant. */
bool fl_is_value(const fl_scope *scope, const fl_token *name);

/* mistakes.c. Each returns -1, and only the first error is kept. */
int fl_fail_at(fl_parser *p, int position, const char *format, ...) __attribute__((format(printf, 3, 4)));
int fl_fail_before_operand(fl_parser *p);
/* `closing` is the symbol that should come, or NULL at the outermost level. */
int fl_fail_after_operand(fl_parser *p, const char *closing);
/* For the name that was just passed. */
int fl_fail_unknown_name(fl_parser *p);

#endif
