#include "server/base/utf8.h"

static bool continues(char byte) {
  return ((unsigned char)byte & 0xc0) == 0x80;
}

size_t utf8_length(const char *text) {
  static const unsigned smallest[] = {0, 0, 0x80, 0x800, 0x10000};
  unsigned lead = (unsigned char)text[0];
  if (lead < 0x80) return 1;
  if (lead < 0xc2 || lead > 0xf4) return 0;
  size_t length = 2 + (lead >= 0xe0) + (lead >= 0xf0);
  unsigned code = lead & (0x7fU >> length);
  for (size_t i = 1; i < length; i++) {
    if (!continues(text[i])) return 0;
    code = code << 6 | ((unsigned char)text[i] & 0x3f);
  }
  bool surrogate = code >= 0xd800 && code <= 0xdfff;
  return code >= smallest[length] && code <= 0x10ffff && !surrogate ? length : 0;
}

bool utf8_is_valid(const char *text) {
  while (*text && utf8_length(text)) text += utf8_length(text);
  return !*text;
}

size_t utf8_count(const char *text, size_t bytes) {
  size_t count = 0;
  for (size_t i = 0; i < bytes; i++) count += !continues(text[i]);
  return count;
}

size_t utf8_prefix(const char *text, size_t characters) {
  size_t bytes = 0;
  while (text[bytes] && (continues(text[bytes]) || characters-- > 0)) bytes++;
  return bytes;
}
