#include "server/base/utf8.h"

#include <locale.h>
#include <pthread.h>
#include <wctype.h>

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

static locale_t unicode; /* stays 0 on a system without it, where only ASCII letters have a case */

static void load_unicode(void) {
  unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
}

/* The character at `*text` in lower case, and moves past it. Going by way of upper case joins the letters
 * that have two lower forms, such as sigma. */
static wint_t take_folded(const char **text) {
  size_t length = utf8_length(*text);
  wint_t code = (unsigned char)*(*text)++;
  if (length > 1) code &= 0x7fU >> length;
  for (size_t i = 1; i < length; i++) code = code << 6 | ((unsigned char)*(*text)++ & 0x3f);
  if (code >= 0x80 && unicode) return towlower_l(towupper_l(code, unicode), unicode);
  return code >= 'A' && code <= 'Z' ? code - 'A' + 'a' : code;
}

bool utf8_contains_any_case(const char *text, const char *part) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, load_unicode);
  if (!*part) return true;
  wint_t first = take_folded(&part);
  while (*text) {
    bool same = take_folded(&text) == first;
    for (const char *here = text, *wanted = part; same && *wanted;)
      same = *here && take_folded(&here) == take_folded(&wanted);
    if (same) return true;
  }
  return false;
}
