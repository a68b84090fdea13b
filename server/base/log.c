#include "server/base/log.h"

#include "server/base/clock.h"
#include "server/base/utf8.h"

#include <stdarg.h>
#include <stdio.h>

enum { LONGEST_MESSAGE = 1000 };

void log_line(const char *format, ...) {
  char message[LONGEST_MESSAGE], line[NUMBER_SIZE + 4 * LONGEST_MESSAGE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);

  size_t length = (size_t)snprintf(line, sizeof line, "%s ", timestamp(calendar_time()).text);
  for (const char *at = message; *at;) {
    unsigned char byte = (unsigned char)*at;
    size_t size = byte < ' ' || byte == 0x7f ? 0 : utf8_length(at);
    if (size == 0)
      length += (size_t)snprintf(line + length, sizeof line - length, "\\x%02x", (unsigned char)*at++);
    while (size-- > 0) line[length++] = *at++;
  }
  line[length++] = '\n';
  fwrite(line, 1, length, stderr);
}
