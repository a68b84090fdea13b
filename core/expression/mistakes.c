/* The parser's error messages. Advice is given only where it is very likely what the user needs. */
#include "core/expression/parser.h"
#include "core/expression/vocabulary.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { MOST_SUGGESTIONS = 128 };

#define ONLY_THE_FORMULA "give only the formula, without a name, an argument list or return before it"
#define NESTED_BARS "write abs(...) where bars meet"

typedef struct {
  const char *found, *advice;
} habit;

static const habit after_operand[] = {
    {"=", "compare with ==, and leave out any 'name =' before the formula"},
    {"->", ONLY_THE_FORMULA},
    {"%",
     "its sign differs between languages, so write mod(a, b) for the sign of b or rem(a, b) for that of a"},
    {"//", "write a/b for a fraction, or floor(a/b) to round down"},
    {"\\", "write b/a to divide"},
    {"!", "write factorial(a), or != to compare"},
    {",", "decimals take a point, and only a function takes a list"},
    {";", "give one formula; named numbers belong under parameters"},
    {"'", "there are no transposes or derivatives"},
    {"[", "variables take no index, so write x for x[1]; write * to multiply"},
    {"{", "write * to multiply"},
    {"||", NESTED_BARS},
    {"∈", "write a <= x <= b"},
    {NULL, NULL},
};

static const habit before_operand[] = {{"@", ONLY_THE_FORMULA}, {"||", NESTED_BARS}, {NULL, NULL}};

static const char *advice_for(const habit *habits, const char *text) {
  for (; habits->found; habits++)
    if (strcmp(text, habits->found) == 0) return habits->advice;
  return NULL;
}

int fl_fail_at(fl_parser *p, int position, const char *format, ...) {
  if (p->failed) return -1;
  char cause[sizeof p->error->message];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  fl_fail(p->error, "at position %d: %s", position, cause);
  p->failed = true;
  return -1;
}

static int fail_unexpected(fl_parser *p, const char *expected, const char *advice) {
  const fl_token *token = &p->token;
  if (token->kind == TOKEN_END) return fl_fail_at(p, token->position, "expected %s, found the end", expected);
  if (token->kind == TOKEN_TOO_LONG)
    return fl_fail_at(p, token->position, "a number or name may have at most %d characters",
                      FL_LONGEST_TOKEN);
  return fl_fail_at(p, token->position, "expected %s, found '%s'%s%s", expected, token->text,
                    advice ? "; " : "", advice ? advice : "");
}

int fl_fail_before_operand(fl_parser *p) {
  return fail_unexpected(p, "a number, a name or '('", advice_for(before_operand, p->token.text));
}

int fl_fail_after_operand(fl_parser *p, const char *closing) {
  const fl_token *before = &p->previous;
  const char *advice = advice_for(after_operand, p->token.text);
  if (fl_parser_at(p, "(") && before->kind == TOKEN_NAME)
    return fl_fail_at(p, p->token.position, "%s is a number here, not a function; write * to multiply",
                      before->text);
  if (p->token.kind == TOKEN_NUMBER) advice = "write * to multiply, or ^ for a power";
  if (!closing && (fl_parser_at(p, ")") || fl_parser_at(p, "]") || fl_parser_at(p, "}")))
    advice = "it closes no bracket";
  char expected[32] = "an operator";
  if (closing) snprintf(expected, sizeof expected, "an operator or '%s'", closing);
  return fail_unexpected(p, expected, advice);
}

static bool has_only_letters_of(const char *word, const char *other) {
  return word[strspn(word, other)] == '\0';
}

/* Whether a letter of `name` was dropped, doubled or swapped, or one changed in a long name. A letter that is
 * added or changed in a short name tends to make another function: erfi is no slip for erf. */
static bool is_slip(const char *word, const char *name) {
  size_t length = strlen(word);
  if (length < 3 || fl_edit_distance(word, name) != 1) return false;
  return length < strlen(name) || length >= 7 ||
         (has_only_letters_of(word, name) && has_only_letters_of(name, word));
}

static bool find_misspelled_function(const char *word, char name[FL_LONGEST_TOKEN + 1]) {
  for (const fl_function *function = fl_functions; function->name; function++) {
    snprintf(name, FL_LONGEST_TOKEN + 1, "%s", function->name);
    if (is_slip(word, name)) return true;
  }
  for (const fl_compound_function *entry = fl_compound_functions; entry->names; entry++) {
    snprintf(name, FL_LONGEST_TOKEN + 1, "%.*s", (int)strcspn(entry->names, " "), entry->names);
    if (entry->formula && is_slip(word, name)) return true;
  }
  return false;
}

/* Where a name such as kx divides into two known ones; 0 if it does not. */
static int split_into_factors(const fl_scope *scope, const char *word) {
  for (int length = 1; word[length]; length++) {
    fl_token first = {0}, second = {0};
    snprintf(first.text, sizeof first.text, "%.*s", length, word);
    snprintf(second.text, sizeof second.text, "%s", word + length);
    if (fl_is_value(scope, &first) && fl_is_value(scope, &second)) return length;
  }
  return 0;
}

static int fail_unknown_value(fl_parser *p, const fl_token *name) {
  const char *known[MOST_SUGGESTIONS] = {"pi"}, *word = name->text;
  char allowed[320];
  fl_list_variables(p->scope, allowed, sizeof allowed);
  size_t count = 1;
  bool is_variable = !word[1] && strchr("uxyt", word[0]);
  for (size_t i = 0; fl_scope_name(p->scope, i) && count + 1 < MOST_SUGGESTIONS; i++)
    known[count++] = fl_scope_name(p->scope, i);
  for (size_t i = 0; i < p->scope->parameter_count && count + 1 < MOST_SUGGESTIONS; i++)
    known[count++] = p->scope->parameters[i].name;

  int split = split_into_factors(p->scope, word);
  if (split)
    return fl_fail_at(p, name->position, "unknown name '%s'; for a product write %.*s*%s", word, split, word,
                      word + split);
  const char *nearest = is_variable ? NULL : fl_nearest_name(word, known);
  if (nearest) return fl_fail_at(p, name->position, "unknown name '%s'; did you mean '%s'?", word, nearest);
  return fl_fail_at(p, name->position,
                    "unknown name '%s'; allowed here are %spi, e, functions and parameters", word, allowed);
}

/* Whether a lone = follows, so that the text is a definition such as f(u) = u^2. */
static bool is_assigned_to(const fl_parser *p) {
  fl_lexer lexer = p->lexer;
  fl_token token = p->token;
  while (token.kind == TOKEN_NAME || (token.kind == TOKEN_SYMBOL && strchr("(,)", token.text[0])))
    token = fl_next_token(&lexer);
  return strcmp(token.text, "=") == 0;
}

/* Whether the name is a letter that ends a number in C or Julia. */
static bool may_be_suffix(const fl_token *name) {
  return name->after_number && strlen(name->text) <= 3 && has_only_letters_of(name->text, "fFlLU");
}

int fl_fail_unknown_name(fl_parser *p) {
  const fl_token *name = &p->previous;
  const char *word = name->text;
  bool starts_function =
      (strcmp(word, "lambda") == 0 && p->token.kind == TOKEN_NAME) || strcmp(word, "return") == 0;
  if (starts_function || is_assigned_to(p))
    return fl_fail_at(p, name->position, "unknown name '%s'; " ONLY_THE_FORMULA, word);
  if (may_be_suffix(name))
    return fl_fail_at(
        p, name->position,
        "unknown name '%s'; give it under parameters, or write the number plainly, as in 1.5e-3", word);
  if (fl_parser_at(p, ".") || (fl_parser_at(p, ":") && *p->lexer.rest == ':'))
    return fl_fail_at(p, name->position, "unknown module '%s'; write the function's name alone", word);
  if (!fl_parser_at(p, "(")) return fail_unknown_value(p, name);
  char nearest[FL_LONGEST_TOKEN + 1];
  if (find_misspelled_function(word, nearest))
    return fl_fail_at(p, name->position, "unknown function '%s'; did you mean '%s'?", word, nearest);
  return fl_fail_at(p, name->position,
                    "unknown name '%s'; it is no function, and no parameter or variable here", word);
}
