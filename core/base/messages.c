/* Helpers for error messages. */
#include "core/fluxlab.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_NAME = 40 };

bool fl_fail(fl_error *error, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(error->message, sizeof error->message, format, arguments);
  va_end(arguments);
  return false;
}

static size_t smaller(size_t a, size_t b) {
  return a < b ? a : b;
}

static bool same_letter(char a, char b) {
  return tolower((unsigned char)a) == tolower((unsigned char)b);
}

size_t fl_edit_distance(const char *a, const char *b) {
  size_t a_length = strnlen(a, LONGEST_NAME), b_length = strnlen(b, LONGEST_NAME);
  size_t cost[LONGEST_NAME + 1][LONGEST_NAME + 1];
  for (size_t i = 0; i <= a_length; i++) {
    for (size_t j = 0; j <= b_length; j++) {
      if (i == 0 || j == 0) {
        cost[i][j] = i + j;
        continue;
      }
      size_t change = cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]);
      cost[i][j] = smaller(change, smaller(cost[i - 1][j], cost[i][j - 1]) + 1);
      if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) && same_letter(a[i - 2], b[j - 1]))
        cost[i][j] = smaller(cost[i][j], cost[i - 2][j - 2] + 1);
    }
  }
  return cost[a_length][b_length];
}

const char *fl_nearest_name(const char *word, const char *const *names) {
  size_t length = strlen(word), least = SIZE_MAX;
  const char *nearest = NULL;
  for (; *names && length <= LONGEST_NAME; names++) {
    size_t name_length = smaller(strlen(*names), LONGEST_NAME), shared = smaller(length, name_length);
    size_t distance = fl_edit_distance(word, *names);
    bool begins_alike = shared >= 3 && strncasecmp(word, *names, shared) == 0;
    if (distance < least && (begins_alike || (distance < shared && distance <= (length + 2) / 3))) {
      least = distance;
      nearest = *names;
    }
  }
  return nearest;
}
