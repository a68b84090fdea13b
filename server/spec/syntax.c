#include "server/spec/syntax.h"

#include "core/fluxlab.h"
#include "server/base/utf8.h"
#include "server/spec/limits.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  const char *text, *at, *end;
  size_t values;
  syntax_error *error;
} scanner;

/* What people write instead of JSON, by how it starts. */
static const struct {
  const char *start, *advice;
} habits[] = {
    {"//", "JSON has no comments; use \"notes\""},
    {"/*", "JSON has no comments; use \"notes\""},
    {"#", "JSON has no comments; use \"notes\""},
    {"'", "text takes straight double quotes"},
    {"“", "text takes straight double quotes"},
    {"”", "text takes straight double quotes"},
    {"„", "text takes straight double quotes"},
    {"‘", "text takes straight double quotes"},
    {"\u00a0", "that is a no-break space; use a plain one"},
    {"−", "write a plain -, or put the number in quotes"},
    {"```", "remove the Markdown fence around the JSON"},
    {"NaN", "numbers must be finite"},
    {"Infinity", "numbers must be finite"},
    {"True", "write true"},
    {"False", "write false"},
    {"None", "write null"},
    {".", "a number needs a digit before its point"},
    {"+", "a number takes no + sign"},
    {"*", "put an expression in quotes"},
    {"/", "put an expression in quotes"},
    {"@", "to send a file, give curl --data-binary @FILE"},
};

bool syntax_fail(const char *text, size_t offset, const char *cause, syntax_error *error) {
  size_t line_start = 0;
  error->line = 1;
  for (size_t i = 0; i < offset; i++) {
    if (text[i] != '\n' && (text[i] != '\r' || text[i + 1] == '\n')) continue;
    error->line++;
    line_start = i + 1;
  }
  error->column = 1 + utf8_count(text + line_start, offset - line_start);
  snprintf(error->message, sizeof error->message, "Unreadable JSON at line %zu, column %zu: %s.", error->line,
           error->column, cause);
  return false;
}

__attribute__((format(printf, 2, 3))) static bool fail(scanner *s, const char *format, ...) {
  char cause[200];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  return syntax_fail(s->text, (size_t)(s->at - s->text), cause, s->error);
}

static bool fail_expecting(scanner *s, const char *expected) {
  if (s->at == s->end) return fail(s, "expected %s, found the end of the text", expected);
  int length = (int)utf8_length(s->at);
  if (length == 0 || iscntrl((unsigned char)*s->at))
    return fail(s, "expected %s, found the byte 0x%02x", expected, (unsigned char)*s->at);
  for (size_t i = 0; i < FL_COUNT(habits); i++) {
    if (strncmp(s->at, habits[i].start, strlen(habits[i].start)) == 0)
      return fail(s, "expected %s, found %s; %s", expected, habits[i].start, habits[i].advice);
  }
  while (isalpha((unsigned char)*s->at) && isalnum((unsigned char)s->at[length]) && length < 20) length++;
  return fail(s, "expected %s, found '%.*s'", expected, length, s->at);
}

static void skip_space(scanner *s) {
  s->at += strspn(s->at, " \t\r\n");
}

static bool accept(scanner *s, const char *word) {
  size_t length = strlen(word);
  if (strncmp(s->at, word, length) != 0) return false;
  s->at += length;
  return true;
}

/* The code of the escape \uXXXX at `at`, or -1. */
static long escaped_code(const char *at) {
  char digits[5] = "";
  if (at[0] != '\\' || at[1] != 'u') return -1;
  for (int i = 0; i < 4; i++) {
    if (!isxdigit((unsigned char)at[2 + i])) return -1;
    digits[i] = at[2 + i];
  }
  return strtol(digits, NULL, 16);
}

static bool scan_escape(scanner *s) {
  if (s->at[1] && strchr("\"\\/bfnrt", s->at[1])) {
    s->at += 2;
    return true;
  }
  long code = escaped_code(s->at);
  if (code < 0) return fail(s, "this backslash starts no escape; write \\\\ for a backslash");
  if (code == 0) return fail(s, "text cannot hold the character \\u0000");
  bool high = code >> 10 == 0xd800 >> 10, low = code >> 10 == 0xdc00 >> 10;
  if (low || (high && escaped_code(s->at + 6) / 1024 != 0xdc00 >> 10))
    return fail(s, "this escape is half of a surrogate pair");
  s->at += high ? 12 : 6;
  return true;
}

static bool scan_string(scanner *s) {
  const char *start = s->at++;
  while (!accept(s, "\"")) {
    if (s->at == s->end || *s->at == '\n' || *s->at == '\r') {
      s->at = start;
      return fail(s, "this text has no closing quote on its line; write \\n for a line break");
    }
    if ((unsigned char)*s->at < ' ')
      return fail(s, "write the control character in this text as \\u%04x", *s->at);
    size_t length = utf8_length(s->at);
    if (length == 0)
      return fail(s, "the byte 0x%02x is not UTF-8; save the file as UTF-8", (unsigned char)*s->at);
    if (*s->at != '\\')
      s->at += length;
    else if (!scan_escape(s))
      return false;
  }
  return true;
}

static bool scan_digits(scanner *s) {
  size_t count = strspn(s->at, "0123456789");
  s->at += count;
  return count > 0 || fail_expecting(s, "a digit");
}

static bool scan_number(scanner *s) {
  const char *start = s->at;
  accept(s, "-");
  if (s->at[0] == '0' && isdigit((unsigned char)s->at[1]))
    return fail(s, "a number takes no leading zero and no separator between thousands");
  if (!scan_digits(s) || (accept(s, ".") && !scan_digits(s))) return false;
  if (accept(s, "e") || accept(s, "E")) {
    if (!accept(s, "+")) accept(s, "-");
    if (!scan_digits(s)) return false;
  }
  return s->at - start <= MAX_NUMBER_LENGTH ||
         fail(s, "a number may have at most %d characters", MAX_NUMBER_LENGTH);
}

static bool scan_key(scanner *s, int index) {
  if (index == MAX_JSON_KEYS) return fail(s, "an object may have at most %d keys", MAX_JSON_KEYS);
  if (index > 0 && isdigit((unsigned char)*s->at))
    return fail(
        s, "expected a key, found a digit; numbers take a decimal point and no separator between thousands");
  if (*s->at != '"') return fail_expecting(s, "a key in double quotes");
  if (!scan_string(s)) return false;
  skip_space(s);
  return accept(s, ":") || fail_expecting(s, "':' after the key");
}

static bool scan_value(scanner *s, int depth);

static bool scan_container(scanner *s, int depth) {
  if (depth > MAX_JSON_DEPTH)
    return fail(s, "nested too deeply; the limit on depth is %d levels", MAX_JSON_DEPTH);
  bool object = *s->at++ == '{';
  const char *closing = object ? "}" : "]";
  skip_space(s);
  if (accept(s, closing)) return true;
  for (int index = 0;; index++) {
    if ((object && !scan_key(s, index)) || !scan_value(s, depth)) return false;
    if (accept(s, closing)) return true;
    const char *comma = s->at;
    if (!accept(s, ",")) return fail_expecting(s, object ? "',' or '}'" : "',' or ']'");
    skip_space(s);
    if (*s->at == *closing) {
      s->at = comma;
      return fail(s, "remove this trailing comma before '%s'", closing);
    }
  }
}

static bool scan_value(scanner *s, int depth) {
  skip_space(s);
  if (++s->values > MAX_JSON_VALUES) return fail(s, "a document may hold at most %d values", MAX_JSON_VALUES);
  bool sound;
  if (*s->at == '{' || *s->at == '[')
    sound = scan_container(s, depth + 1);
  else if (*s->at == '"')
    sound = scan_string(s);
  else if (*s->at == '-' || isdigit((unsigned char)*s->at))
    sound = scan_number(s);
  else
    sound = accept(s, "true") || accept(s, "false") || accept(s, "null") || fail_expecting(s, "a value");
  skip_space(s);
  return sound;
}

bool syntax_check(const char *text, size_t length, syntax_error *error) {
  scanner s = {.text = text, .at = text, .end = text + length, .error = error};
  return scan_value(&s, 0) && (s.at == s.end || fail_expecting(&s, "nothing more after the document"));
}
