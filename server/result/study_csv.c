/* A sweep as a table: a row per job, and a column for each value that varies, each figure and each order. */
#include "server/result/convergence.h"

#include "server/base/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A spreadsheet takes a cell that starts like a formula for one; an apostrophe keeps it text. */
static void write_text(buffer *out, const char *text) {
  char first = text[strspn(text, " \n")];
  bool like_formula = first && strchr("=+-@\t\r", first), quoted = strpbrk(text, ",;\"\t\r\n");
  buffer_add(out, quoted ? "\"" : "");
  buffer_add(out, like_formula ? "'" : "");
  for (; *text; text++) buffer_append(out, *text == '"' ? "\"\"" : text, *text == '"' ? 2 : 1);
  buffer_add(out, quoted ? "\"" : "");
}

static void write_cell(buffer *out, const cJSON *value) {
  if (!value || cJSON_IsNull(value)) return;
  if (cJSON_IsNumber(value)) {
    buffer_add(out, number_text(value->valuedouble).text);
    return;
  }
  char *json = cJSON_IsString(value) ? NULL : json_print(value);
  write_text(out, cJSON_IsString(value) ? value->valuestring : json ? json : "");
  free(json);
}

static void add_figures(cJSON *row, const char *prefix, const cJSON *figures) {
  for (const cJSON *figure = figures ? figures->child : NULL; figure; figure = figure->next) {
    buffer path = {0};
    buffer_format(&path, "%s%s%s", prefix, figure->string, cJSON_IsObject(figure) ? "." : "");
    if (cJSON_IsObject(figure))
      add_figures(row, buffer_text(&path), figure);
    else if (cJSON_IsBool(figure))
      cJSON_AddBoolToObject(row, buffer_text(&path), cJSON_IsTrue(figure));
    else
      cJSON_AddNumberToObject(row, buffer_text(&path), cJSON_GetNumberValue(figure));
    buffer_free(&path);
  }
}

/* A row is a group of objects, so that the columns of each group stay together when jobs have different ones.
 */
enum { OWN, VARIES, FIGURES, ORDERS, REMARKS, GROUPS };

typedef struct {
  cJSON *group[GROUPS];
} row;

static row make_row(const study_job *job) {
  row cells;
  for (int i = 0; i < GROUPS; i++)
    cells.group[i] = i == VARIES && job ? cJSON_Duplicate(job->varies, true) : cJSON_CreateObject();
  cJSON_AddNumberToObject(cells.group[OWN], "id", job ? (double)job->id : 0);
  cJSON_AddStringToObject(cells.group[OWN], "name", job && job->name ? job->name : "");
  cJSON_AddStringToObject(cells.group[OWN], "status", job ? status_names[job->status] : "");
  add_figures(cells.group[FIGURES], "", job ? job->summary : NULL);
  cJSON_AddStringToObject(cells.group[REMARKS], "message", job && job->message ? job->message : "");
  return cells;
}

static void add_orders_of(cJSON *cells, const convergence_point *point) {
  for (const cJSON *variable = convergence_errors(point)->child; variable; variable = variable->next) {
    for (int norm = 0; norm < NORMS; norm++) {
      buffer key = {0};
      double order = convergence_order(point, variable->string, norm);
      buffer_format(&key, "order.%s.%s.%s", point->parameter, variable->string, norm_names[norm]);
      if (isfinite(order)) cJSON_AddNumberToObject(cells, buffer_text(&key), order);
      buffer_free(&key);
    }
  }
}

static bool add_orders(row *rows, const study *jobs) {
  convergence found;
  bool sound = convergence_find(&found, jobs);
  for (size_t i = 0; sound && i < found.count; i++)
    add_orders_of(rows[found.points[i].job - jobs->jobs].group[ORDERS], &found.points[i]);
  convergence_free(&found);
  return sound;
}

/* With no `cells`, the header itself. */
static void write_row(buffer *out, const row *header, const row *cells) {
  const char *separator = "";
  for (int i = 0; i < GROUPS; i++) {
    const cJSON *column = NULL;
    cJSON_ArrayForEach (column, header->group[i]) {
      buffer_add(out, separator);
      separator = ",";
      if (cells)
        write_cell(out, json_get(cells->group[i], column->string));
      else
        write_text(out, column->string);
    }
  }
  buffer_add(out, "\n");
}

void study_write_csv(buffer *out, const study *jobs) {
  row *rows = calloc(jobs->count + 1, sizeof *rows);
  out->failed |= !rows;
  if (!rows) return;
  row *header = &rows[jobs->count];
  for (size_t r = 0; r <= jobs->count; r++) rows[r] = make_row(r < jobs->count ? &jobs->jobs[r] : NULL);
  out->failed |= !add_orders(rows, jobs);
  for (size_t r = 0; r < jobs->count; r++) {
    for (int i = 0; i < GROUPS; i++) {
      const cJSON *cell = NULL;
      cJSON_ArrayForEach (cell, rows[r].group[i]) {
        if (!json_get(header->group[i], cell->string)) cJSON_AddNullToObject(header->group[i], cell->string);
      }
    }
  }
  write_row(out, header, NULL);
  for (size_t r = 0; r < jobs->count; r++) write_row(out, header, &rows[r]);
  for (size_t r = 0; r <= jobs->count; r++)
    for (int i = 0; i < GROUPS; i++) cJSON_Delete(rows[r].group[i]);
  free(rows);
}
