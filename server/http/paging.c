/* Paging. A cursor is the id of the last entry, so new entries do not shift the pages. */
#include "server/http/routes.h"

#include "server/base/number.h"

#include <math.h>

enum { USUAL_LIMIT = 50, LARGEST_LIMIT = 1000, LARGEST_PAGE_BYTES = 16 << 20 };

bool page_begin(page *list, request *in, const char *key) {
  double limit = USUAL_LIMIT, cursor = 1e15;
  *list = (page){.in = in};
  if (!query_number(in, "limit", &(range){1, INFINITY, .whole = true}, &limit) ||
      !query_number(in, "cursor", &(range){1, 1e15, .whole = true}, &cursor))
    return false;
  list->room = (size_t)fmin(limit, LARGEST_LIMIT);
  list->before = (int64_t)cursor;
  buffer_add(&list->out, "{");
  json_open(&list->out, key, "[");
  return true;
}

bool page_takes(page *list, int64_t id) {
  list->more = list->room == 0 || list->out.length > LARGEST_PAGE_BYTES;
  if (list->more) return false;
  list->room--;
  list->last = id;
  return true;
}

void page_end(page *list, store_status status) {
  buffer_add(&list->out, "]");
  json_string(&list->out, "next", list->more ? number_text((double)list->last).text : NULL);
  buffer_add(&list->out, "}");
  if (check_stored(list->in, status, "page")) reply_json(list->in, MHD_HTTP_OK, &list->out);
  buffer_free(&list->out);
}
