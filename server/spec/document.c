#include "server/spec/document.h"

#include "server/spec/syntax.h"

#include <iconv.h>
#include <stdint.h>
#include <string.h>

/* JSON starts with an ASCII character, so without a mark the zero bytes tell the encoding. NULL is UTF-8. */
static const char *wide_encoding(const unsigned char *bytes, size_t length) {
  if (length >= 4 && !bytes[0] && !bytes[1]) return "UTF-32BE";
  if (length >= 4 && !bytes[2] && !bytes[3]) return "UTF-32LE";
  if (length >= 2 && (!bytes[0] || (bytes[0] == 0xfe && bytes[1] == 0xff))) return "UTF-16BE";
  if (length >= 2 && (!bytes[1] || (bytes[0] == 0xff && bytes[1] == 0xfe))) return "UTF-16LE";
  return NULL;
}

/* On failure, `text` holds what came before the fault. */
static bool to_utf8(const char *bytes, size_t length, buffer *text) {
  const char *encoding = wide_encoding((const unsigned char *)bytes, length);
  if (!encoding) {
    buffer_append(text, bytes, length);
    return true;
  }
  size_t room = 2 * length;
  char *in = (char *)bytes, *start = buffer_reserve(text, room), *out = start;
  if (!start) return false;
  iconv_t converter = iconv_open("UTF-8", encoding);
  if ((intptr_t)converter == -1) return false;
  bool whole = iconv(converter, &in, &length, &out, &room) != (size_t)-1;
  iconv_close(converter);
  buffer_commit(text, (size_t)(out - start));
  return whole;
}

cJSON *document_parse(const char *bytes, size_t length, syntax_error *error) {
  buffer decoded = {0};
  bool readable = to_utf8(bytes, length, &decoded);
  const char *text = buffer_text(&decoded);
  size_t mark = strncmp(text, "\xef\xbb\xbf", 3) == 0 ? 3 : 0, size = decoded.length - mark;
  text += mark;

  cJSON *tree = NULL;
  if (!readable)
    syntax_fail(text, size, "the text is not valid UTF-8, UTF-16 or UTF-32", error);
  else if (syntax_check(text, size, error) && (tree = json_parse(text)) == NULL)
    syntax_fail(text, 0, "there is not enough memory to read the document", error);
  buffer_free(&decoded);
  return tree;
}
