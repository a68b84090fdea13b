/* Cuts an expression into tokens, giving typeset symbols their plain spelling. */
#ifndef FL_LEXER_H
#define FL_LEXER_H

#include <stdbool.h>

enum { FL_LONGEST_TOKEN = 63 };

typedef enum { TOKEN_END, TOKEN_NUMBER, TOKEN_NAME, TOKEN_SYMBOL, TOKEN_TOO_LONG } fl_token_kind;

typedef struct {
  fl_token_kind kind;
  char text[FL_LONGEST_TOKEN + 1];
  double number;
  int position; /* in characters, from 1 */
} fl_token;

typedef struct {
  const char *rest;
  int consumed; /* characters */
} fl_lexer;

fl_token fl_next_token(fl_lexer *lexer);
/* In characters, for UTF-8 text. */
int fl_text_length(const char *text, int at_most);

#endif
