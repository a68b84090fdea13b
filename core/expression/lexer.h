/* Cuts an expression into tokens, giving typeset symbols their plain spelling. */
#ifndef FL_LEXER_H
#define FL_LEXER_H

#include "core/fluxlab.h"

enum { FL_LONGEST_TOKEN = 63 };

typedef enum {
  TOKEN_END,
  TOKEN_NUMBER,
  TOKEN_SUPERSCRIPT, /* a raised whole number */
  TOKEN_NAME,
  TOKEN_SYMBOL,
  TOKEN_TOO_LONG
} fl_token_kind;

typedef struct {
  fl_token_kind kind;
  char text[FL_LONGEST_TOKEN + 1];
  double number;
  const char *module; /* of a name such as numpy.sin, in the spelling of fl_module; else NULL */
  int position;       /* in characters, from 1 */
  bool after_blank;
  bool after_number; /* with no blank between; the parser sets it */
  bool dotted;       /* an operator that was written .* or .^ */
} fl_token;

typedef struct {
  const char *rest;
  const fl_scope *scope; /* 1.5f is a product if f is a parameter */
  int consumed;          /* characters */
} fl_lexer;

fl_token fl_next_token(fl_lexer *lexer);
/* In characters, for UTF-8 text. */
int fl_text_length(const char *text, int at_most);
/* The parameter of this name, or else one that spells it another way: alpha for α, x0 for x₀. May be NULL. */
const fl_parameter *fl_find_parameter(const fl_scope *scope, const char *name);

#endif
