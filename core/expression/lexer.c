#include "core/expression/lexer.h"

#include "core/fluxlab.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const blanks[] = {" ",      "\t",     "\r",     "\n",     "\u00a0", "\u2002",
                                     "\u2003", "\u2009", "\u200a", "\u200b", "\u202f", "\ufeff"};

static const struct {
  const char *typed, *plain;
} spellings[] = {
    {"**", "^"},     {"<=", "<="},    {">=", ">="},    {"==", "=="},    {"!=", "!="}, {"π", "pi"},
    {"\u2212", "-"}, {"\u2013", "-"}, {"\u2010", "-"}, {"\u2011", "-"}, {"×", "*"},   {"\u00b7", "*"},
    {"\u22c5", "*"}, {"\u2217", "*"}, {"÷", "/"},      {"≤", "<="},     {"≥", ">="},  {"≠", "!="},
};

static bool starts_with(const char *text, const char *prefix) {
  return strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool continues_character(char byte) {
  return ((unsigned char)byte & 0xc0) == 0x80;
}

int fl_text_length(const char *text, int at_most) {
  int length = 0;
  for (; *text && length < at_most; text++) length += !continues_character(*text);
  return length;
}

static void consume(fl_lexer *lexer, size_t bytes) {
  for (; bytes > 0; bytes--) lexer->consumed += !continues_character(*lexer->rest++);
}

static size_t blank_length(const char *text) {
  for (size_t i = 0; i < FL_COUNT(blanks); i++)
    if (starts_with(text, blanks[i])) return strlen(blanks[i]);
  return 0;
}

/* Moves `bytes` of the input to the token's text. */
static void take(fl_lexer *lexer, fl_token *token, size_t bytes) {
  size_t used = strlen(token->text);
  if (used + bytes > FL_LONGEST_TOKEN) {
    token->kind = TOKEN_TOO_LONG;
  } else {
    memcpy(token->text + used, lexer->rest, bytes);
    token->text[used + bytes] = '\0';
  }
  consume(lexer, bytes);
}

static size_t digits(const char *text) {
  return strspn(text, "0123456789");
}

static void read_exponent(fl_lexer *lexer, fl_token *token) {
  const char *sign = lexer->rest + 1, *typeset_minus = "\u2212";
  size_t sign_length =
      starts_with(sign, typeset_minus) ? strlen(typeset_minus) : *sign == '+' || *sign == '-';
  if (!digits(sign + sign_length)) return;
  size_t used = strlen(token->text);
  snprintf(token->text + used, sizeof token->text - used, "%s", sign_length && *sign != '+' ? "e-" : "e");
  consume(lexer, 1 + sign_length);
  take(lexer, token, digits(lexer->rest));
}

static void read_number(fl_lexer *lexer, fl_token *token) {
  token->kind = TOKEN_NUMBER;
  take(lexer, token, digits(lexer->rest));
  if (*lexer->rest == '.') take(lexer, token, 1 + digits(lexer->rest + 1));
  if (*lexer->rest == 'e' || *lexer->rest == 'E') read_exponent(lexer, token);
  token->number = strtod(token->text, NULL);
}

static void read_symbol(fl_lexer *lexer, fl_token *token) {
  token->kind = TOKEN_SYMBOL;
  for (size_t i = 0; i < FL_COUNT(spellings); i++) {
    if (!starts_with(lexer->rest, spellings[i].typed)) continue;
    snprintf(token->text, sizeof token->text, "%s", spellings[i].plain);
    if (isalpha((unsigned char)token->text[0])) token->kind = TOKEN_NAME;
    consume(lexer, strlen(spellings[i].typed));
    return;
  }
  size_t bytes = 1;
  while (continues_character(lexer->rest[bytes])) bytes++;
  take(lexer, token, bytes);
}

fl_token fl_next_token(fl_lexer *lexer) {
  while (blank_length(lexer->rest)) consume(lexer, blank_length(lexer->rest));
  fl_token token = {.kind = TOKEN_END, .position = lexer->consumed + 1};
  const char *text = lexer->rest;
  if (digits(text + (*text == '.'))) {
    read_number(lexer, &token);
  } else if (isalpha((unsigned char)*text) || *text == '_') {
    size_t bytes = 1;
    while (isalnum((unsigned char)text[bytes]) || text[bytes] == '_') bytes++;
    token.kind = TOKEN_NAME;
    take(lexer, &token, bytes);
  } else if (*text) {
    read_symbol(lexer, &token);
  }
  return token;
}
