#include "server/base/buffer.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FILE_BLOCK = 65536 };

char *buffer_reserve(buffer *text, size_t extra) {
  if (text->failed) return NULL;
  if (text->length + extra >= text->capacity) {
    size_t capacity = text->length + text->length / 2 + extra + 256;
    char *data = realloc(text->data, capacity);
    text->failed = !data;
    if (!data) return NULL;
    text->data = data;
    text->capacity = capacity;
  }
  return text->data + text->length;
}

void buffer_commit(buffer *text, size_t written) {
  text->length += written;
  text->data[text->length] = '\0';
}

void buffer_append(buffer *text, const void *bytes, size_t length) {
  char *end = buffer_reserve(text, length);
  if (!end) return;
  if (length) memcpy(end, bytes, length);
  buffer_commit(text, length);
}

void buffer_add(buffer *text, const char *string) {
  buffer_append(text, string, strlen(string));
}

void buffer_vformat(buffer *text, const char *format, va_list arguments) {
  va_list again;
  va_copy(again, arguments);
  size_t length = (size_t)vsnprintf(NULL, 0, format, arguments);
  char *end = buffer_reserve(text, length);
  if (end) buffer_commit(text, (size_t)vsnprintf(end, length + 1, format, again));
  va_end(again);
}

void buffer_format(buffer *text, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  buffer_vformat(text, format, arguments);
  va_end(arguments);
}

bool buffer_read_file(buffer *text, const char *path, size_t limit) {
  FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
  if (!file) return false;
  for (char *end; limit > 0 && !feof(file) && !ferror(file) && (end = buffer_reserve(text, FILE_BLOCK));) {
    size_t count = fread(end, 1, limit < FILE_BLOCK ? limit : FILE_BLOCK, file);
    buffer_commit(text, count);
    limit -= count;
  }
  bool whole = !ferror(file) && !text->failed;
  int cause = errno;
  if (file != stdin) fclose(file);
  errno = cause;
  return whole;
}

const char *buffer_text(const buffer *text) {
  return text->length ? text->data : "";
}

char *buffer_take(buffer *text) {
  buffer_append(text, "", 0);
  char *string = text->failed ? NULL : text->data;
  if (string) text->data = NULL;
  buffer_free(text);
  return string;
}

void buffer_clear(buffer *text) {
  text->length = 0;
}

void buffer_free(buffer *text) {
  free(text->data);
  *text = (buffer){0};
}
