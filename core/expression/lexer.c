#include "core/expression/lexer.h"

#include "core/expression/spellings.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A letter of two bytes may be spelled with seven. */
enum { LONGEST_PLAIN_NAME = 4 * FL_LONGEST_TOKEN };

static bool starts_with(const char *text, const char *prefix) {
  return strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool continues_character(char byte) {
  return ((unsigned char)byte & 0xc0) == 0x80;
}

static bool is_one_of(char character, const char *characters) {
  return character && strchr(characters, character);
}

static bool is_letter(char character) {
  return isalpha((unsigned char)character);
}

int fl_text_length(const char *text, int at_most) {
  int length = 0;
  for (; *text && length < at_most; text++) length += !continues_character(*text);
  return length;
}

static void spell_plainly(const char *name, char plain[LONGEST_PLAIN_NAME + 1]) {
  for (const char *end = name + strnlen(name, FL_LONGEST_TOKEN); name < end;) {
    const fl_spelling *letter = fl_match_spelling(fl_letters, name);
    if (letter) {
      plain = stpcpy(plain, letter->plain);
      name += strlen(letter->typed);
    } else {
      *plain++ = *name++;
    }
  }
  *plain = '\0';
}

const fl_parameter *fl_find_parameter(const fl_scope *scope, const char *name) {
  for (size_t i = 0; i < scope->parameter_count; i++)
    if (strcmp(name, scope->parameters[i].name) == 0) return &scope->parameters[i];
  char wanted[LONGEST_PLAIN_NAME + 1], plain[LONGEST_PLAIN_NAME + 1];
  spell_plainly(name, wanted);
  for (size_t i = 0; i < scope->parameter_count; i++) {
    spell_plainly(scope->parameters[i].name, plain);
    if (strcmp(wanted, plain) == 0) return &scope->parameters[i];
  }
  return NULL;
}

static void consume(fl_lexer *lexer, size_t bytes) {
  for (; bytes > 0; bytes--) lexer->consumed += !continues_character(*lexer->rest++);
}

/* The bytes of the blank or comment at `text`. A semicolon at the very end counts too. */
static size_t blank_length(const char *text) {
  if (*text == '#') return strcspn(text, "\n");
  if (*text == ';') return text[1 + strspn(text + 1, " \t\r\n")] == '\0';
  const char *comment_end = starts_with(text, "/*") ? strstr(text + 2, "*/") : NULL;
  if (comment_end) return (size_t)(comment_end + 2 - text);
  const fl_spelling *blank = fl_match_spelling(fl_blanks, text);
  return blank ? strlen(blank->typed) : 0;
}

static void append(fl_token *token, const char *text, size_t bytes) {
  size_t used = strlen(token->text);
  if (used + bytes > FL_LONGEST_TOKEN) {
    token->kind = TOKEN_TOO_LONG;
  } else {
    memcpy(token->text + used, text, bytes);
    token->text[used + bytes] = '\0';
  }
}

/* Moves `bytes` of the input to the token's text. */
static void take(fl_lexer *lexer, fl_token *token, size_t bytes) {
  append(token, lexer->rest, bytes);
  consume(lexer, bytes);
}

static void take_plainly(fl_lexer *lexer, fl_token *token, const fl_spelling *spelling) {
  append(token, spelling->plain, strlen(spelling->plain));
  consume(lexer, strlen(spelling->typed));
}

static size_t digits(const char *text) {
  return strspn(text, "0123456789");
}

static size_t name_length(const char *text) {
  for (size_t bytes = 0;;) {
    const fl_spelling *letter = fl_match_spelling(fl_letters, text + bytes);
    if (letter)
      bytes += strlen(letter->typed);
    else if (isalnum((unsigned char)text[bytes]) || text[bytes] == '_')
      bytes++;
    else
      return bytes;
  }
}

static bool at_parameter(const fl_lexer *lexer) {
  fl_token name = {0};
  append(&name, lexer->rest, name_length(lexer->rest));
  return fl_find_parameter(lexer->scope, name.text);
}

/* Digits may be grouped, as in 1_000. */
static void take_digits(fl_lexer *lexer, fl_token *token) {
  while (digits(lexer->rest)) {
    take(lexer, token, digits(lexer->rest));
    if (*lexer->rest == '_' && digits(lexer->rest + 1)) consume(lexer, 1);
  }
}

/* Besides e, Julia marks an exponent with f, and MATLAB and Fortran with d. */
static void read_exponent(fl_lexer *lexer, fl_token *token) {
  if (!is_one_of(*lexer->rest, "eE") && (!is_one_of(*lexer->rest, "fdD") || at_parameter(lexer))) return;
  const char *sign = lexer->rest + 1, *typeset_minus = "\u2212";
  size_t sign_length = starts_with(sign, typeset_minus) ? strlen(typeset_minus) : is_one_of(*sign, "+-");
  if (!digits(sign + sign_length)) return;
  /* 1.5f-1 is 0.5 in C and 0.15 in Julia. The parser refuses the name f that is left. */
  if (*lexer->rest == 'f' && sign_length) return;
  append(token, "e-", sign_length && *sign != '+' ? 2 : 1);
  consume(lexer, 1 + sign_length);
  take(lexer, token, digits(lexer->rest));
}

/* The f of C's 1.5f. */
static void skip_float_suffix(fl_lexer *lexer, const fl_token *token) {
  const char *text = lexer->rest;
  if (!strpbrk(token->text, ".e") || !is_one_of(*text, "fF") || name_length(text) != 1) return;
  bool may_be_exponent =
      *text == 'f' && !strchr(token->text, 'e') && is_one_of(text[1], "+-") && digits(text + 2);
  bool decimal_follows = may_be_exponent && text[2 + digits(text + 2)] == '.';
  if ((!may_be_exponent || decimal_follows) && !at_parameter(lexer)) consume(lexer, 1);
}

static void read_number(fl_lexer *lexer, fl_token *token) {
  const char *text = lexer->rest;
  token->kind = TOKEN_NUMBER;
  if (text[0] == '0' && is_one_of(text[1], "xX") && isxdigit((unsigned char)text[2])) {
    char *end = NULL;
    token->number = strtod(text, &end);
    take(lexer, token, (size_t)(end - text));
    return;
  }
  take_digits(lexer, token);
  if (*lexer->rest == '.' && !starts_with(lexer->rest, "...")) {
    take(lexer, token, 1);
    take_digits(lexer, token);
  }
  read_exponent(lexer, token);
  skip_float_suffix(lexer, token);
  token->number = strtod(token->text, NULL);
}

static size_t raised_minus_length(const char *text) {
  return starts_with(text, "⁻") ? strlen("⁻") : 0;
}

static void read_superscript(fl_lexer *lexer, fl_token *token) {
  const char *start = lexer->rest, *end = start + raised_minus_length(start);
  double sign = end > start ? -1 : 1;
  for (const fl_spelling *digit; (digit = fl_match_spelling(fl_superscripts, end));
       end += strlen(digit->typed))
    token->number = 10 * token->number + sign * (digit->plain[0] - '0');
  token->kind = TOKEN_SUPERSCRIPT;
  take(lexer, token, (size_t)(end - start));
}

/* A name, after any modules: np.sin, std::sin, scipy.special.erf. */
static void read_name(fl_lexer *lexer, fl_token *token) {
  token->kind = TOKEN_NAME;
  take(lexer, token, name_length(lexer->rest));
  size_t separator = starts_with(lexer->rest, "::") ? 2 : *lexer->rest == '.';
  const char *module = separator ? fl_module(token->text) : NULL, *member = lexer->rest + separator;
  const fl_spelling *symbol = fl_match_spelling(fl_symbols, member);
  bool is_typeset = symbol && is_letter(symbol->plain[0]);
  if (!module || !(is_letter(*member) || is_typeset)) return;
  token->module = module;
  token->text[0] = '\0';
  consume(lexer, separator);
  if (is_typeset)
    take_plainly(lexer, token, symbol);
  else
    read_name(lexer, token);
}

static void read_spelled_symbol(fl_lexer *lexer, fl_token *token, const fl_spelling *symbol) {
  token->kind = TOKEN_SYMBOL;
  take_plainly(lexer, token, symbol);
  if (is_letter(token->text[0])) token->kind = TOKEN_NAME;
  if (digits(token->text)) {
    token->kind = TOKEN_NUMBER;
    token->number = strtod(token->text, NULL);
  }
}

static void read_character(fl_lexer *lexer, fl_token *token) {
  size_t bytes = 1;
  while (continues_character(lexer->rest[bytes])) bytes++;
  token->kind = TOKEN_SYMBOL;
  take(lexer, token, bytes);
}

/* Every operation is element by element here, so the dots of .* and sin.(x) change nothing. */
static bool at_broadcast_dot(const char *text) {
  if (*text != '.') return false;
  const fl_spelling *symbol = fl_match_spelling(fl_symbols, text + 1);
  return is_one_of(*(symbol ? symbol->plain : text + 1), "+-*/^<>=!~&|(%") || starts_with(text + 1, "√");
}

fl_token fl_next_token(fl_lexer *lexer) {
  fl_token token = {.kind = TOKEN_END, .after_blank = blank_length(lexer->rest) > 0};
  while (blank_length(lexer->rest)) consume(lexer, blank_length(lexer->rest));
  token.position = lexer->consumed + 1;
  token.dotted = at_broadcast_dot(lexer->rest);
  consume(lexer, token.dotted);

  const char *text = lexer->rest;
  const fl_spelling *symbol = fl_match_spelling(fl_symbols, text);
  if (symbol) {
    read_spelled_symbol(lexer, &token, symbol);
  } else if (digits(text + (*text == '.'))) {
    read_number(lexer, &token);
  } else if (fl_match_spelling(fl_superscripts, text + raised_minus_length(text))) {
    read_superscript(lexer, &token);
  } else if (name_length(text)) {
    read_name(lexer, &token);
  } else if (*text == '\\' && is_letter(text[1]) && is_letter(text[2])) { /* LaTeX's \sin and \pi */
    consume(lexer, 1);
    read_name(lexer, &token);
  } else if (*text) {
    read_character(lexer, &token);
  }
  return token;
}
