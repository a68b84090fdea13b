#ifndef BASE_UTF8_H
#define BASE_UTF8_H

#include <stdbool.h>
#include <stddef.h>

/* The bytes of the character at `text`, or 0 if they are not valid UTF-8. */
size_t utf8_length(const char *text);
bool utf8_is_valid(const char *text);
/* The characters in the first `bytes` bytes. */
size_t utf8_count(const char *text, size_t bytes);
/* The bytes of the first `characters` characters. */
size_t utf8_prefix(const char *text, size_t characters);
/* Whether `text` contains `part`, whatever the case of their letters, in any alphabet. */
bool utf8_contains_any_case(const char *text, const char *part);

#endif
