/* A string that grows. If memory runs out, the buffer remembers that in `failed`, so a writer needs to
 * check only once, at the end. */
#ifndef BASE_BUFFER_H
#define BASE_BUFFER_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

/* Starts as {0}. */
typedef struct {
  char *data;
  size_t length, capacity;
  bool failed;
} buffer;

/* Returns room for `extra` bytes at the end, or NULL without memory. Write there, then call buffer_commit. */
char *buffer_reserve(buffer *text, size_t extra);
void buffer_commit(buffer *text, size_t written);

void buffer_append(buffer *text, const void *bytes, size_t length);
void buffer_add(buffer *text, const char *string);
void buffer_format(buffer *text, const char *format, ...) __attribute__((format(printf, 2, 3)));
void buffer_vformat(buffer *text, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));
/* Appends up to `limit` bytes of a file; "-" is the standard input. False, with errno, on failure. */
bool buffer_read_file(buffer *text, const char *path, size_t limit);

/* The contents as a C string. An empty or failed buffer gives "", never NULL. */
const char *buffer_text(const buffer *text);
/* Hands the string over to the caller and empties the buffer. NULL if it failed. */
char *buffer_take(buffer *text);
void buffer_clear(buffer *text);
void buffer_free(buffer *text);

#endif
