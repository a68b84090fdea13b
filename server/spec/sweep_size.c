/* The jobs are put together from outlines of the sweep's parts. In an outline, each long list or text is left
 * empty, and its node's `valuedouble` holds the bytes that were left out. */
#include "server/spec/sweep_size.h"

enum { LONGEST_KEPT_BYTES = 64 };

static double printed_bytes(const cJSON *tree) {
  buffer text = {0};
  json_tree(&text, NULL, tree);
  double bytes = (double)text.length;
  buffer_free(&text);
  return bytes;
}

/* The outermost `kept_levels` are copied in any case: those are the lists of cases and of values. */
static cJSON *outline(const cJSON *tree, int kept_levels) {
  if (kept_levels <= 0 && !cJSON_IsObject(tree)) {
    double bytes = printed_bytes(tree);
    if (bytes <= LONGEST_KEPT_BYTES) return cJSON_Duplicate(tree, true);
    cJSON *empty = cJSON_IsArray(tree) ? cJSON_CreateArray() : cJSON_CreateString("");
    if (empty) empty->valuedouble = bytes - 2;
    return empty;
  }
  cJSON *copy = cJSON_IsObject(tree) ? cJSON_CreateObject() : cJSON_CreateArray();
  for (const cJSON *item = tree->child; copy && item; item = item->next) {
    cJSON *part = outline(item, kept_levels - 1);
    if (cJSON_IsObject(tree) ? cJSON_AddItemToObject(copy, item->string, part)
                             : cJSON_AddItemToArray(copy, part))
      continue;
    cJSON_Delete(part);
    cJSON_Delete(copy);
    return NULL;
  }
  return copy;
}

static double bytes_left_out(const cJSON *tree) {
  double bytes = cJSON_IsNumber(tree) ? 0 : tree->valuedouble;
  for (const cJSON *item = tree->child; item; item = item->next) bytes += bytes_left_out(item);
  return bytes;
}

static double add_up(variation job, double limit) {
  double bytes = 0;
  do {
    cJSON *spec = variation_spec(&job);
    if (!spec) return -1;
    bytes += printed_bytes(spec) + bytes_left_out(spec);
    cJSON_Delete(spec);
  } while (bytes <= limit && variation_next(&job));
  return bytes;
}

double sweep_bytes(const cJSON *base, const cJSON *cases, const cJSON *vary, double limit) {
  cJSON *short_base = outline(base, 0), *short_cases = cases ? outline(cases, 1) : NULL,
        *short_vary = vary ? outline(vary, 2) : NULL;
  double bytes = -1;
  if (short_base && (short_cases || !cases) && (short_vary || !vary)) {
    variation job;
    variation_first(&job, short_base, short_cases, short_vary);
    bytes = add_up(job, limit);
  }
  cJSON_Delete(short_base);
  cJSON_Delete(short_cases);
  cJSON_Delete(short_vary);
  return bytes;
}
