/* The routes that serve what is compiled in: the page, the examples and the descriptions. */
#include "server/http/routes.h"

#include "server/base/assets.h"

#include <stdio.h>
#include <string.h>

#define EXAMPLES "schema/examples/"

static const char *type_of(const char *path) {
  static const char *const types[][2] = {{".html", "text/html; charset=utf-8"},
                                         {".css", "text/css; charset=utf-8"},
                                         {".js", "text/javascript; charset=utf-8"},
                                         {".json", "application/json"},
                                         {".svg", "image/svg+xml"}};
  const char *extension = strrchr(path, '.');
  for (size_t i = 0; extension && i < FL_COUNT(types); i++)
    if (strcmp(extension, types[i][0]) == 0) return types[i][1];
  return "application/octet-stream";
}

/* Looks the name up in a table: no path reaches the file system. */
static bool reply_asset(request *in, const char *folder, const char *name, const char *extension) {
  char path[256];
  snprintf(path, sizeof path, "%s%s%s", folder, name, extension);
  const asset *file = asset_find(path);
  if (file)
    reply(in, MHD_HTTP_OK, type_of(path),
          MHD_create_response_from_buffer(asset_size(file), (void *)file->start, MHD_RESPMEM_PERSISTENT));
  return file != NULL;
}

void get_page_file(request *in) {
  if (!*in->path) { /* the page's addresses are relative to its folder */
    reply_text(in, MHD_HTTP_PERMANENT_REDIRECT, NULL, &(buffer){0});
    reply_header(in, "Location", "%s/", in->server->options.public_path);
  } else if (!reply_asset(in, "web", strcmp(in->path, "/") == 0 ? "/index.html" : in->path, "")) {
    reply_problem(in, 404, "There is no such file. The page is at /, and the API under " API_PATH ".");
  }
}

void get_schema(request *in) {
  reply_asset(in, "schema/", "job.schema", ".json");
}

#define JOB_SCHEMA_PLACE "#/components/schemas/JobSpec"

/* Makes the job schema's references to its own parts point to its place in the API's description. */
static bool move_references(cJSON *node) {
  bool moved = true;
  for (cJSON *item = node->child; item; item = item->next) moved &= move_references(item);
  if (!node->string || strcmp(node->string, "$ref") != 0 || !cJSON_IsString(node)) return moved;
  char target[256];
  snprintf(target, sizeof target, JOB_SCHEMA_PLACE "%s", node->valuestring + strspn(node->valuestring, "#"));
  return cJSON_SetValuestring(node, target) != NULL;
}

/* The job's schema takes the place of the reference to its file, so that a saved copy stands alone. */
void get_openapi(request *in) {
  cJSON *api = json_parse(asset_find("schema/openapi.json")->start);
  cJSON *job = json_parse(asset_find("schema/job.schema.json")->start);
  cJSON_DeleteItemFromObjectCaseSensitive(job, "$schema");
  bool joined = job && move_references(job) &&
                cJSON_ReplaceItemInObjectCaseSensitive(json_get(json_get(api, "components"), "schemas"),
                                                       "JobSpec", job);
  buffer out = {.failed = !joined};
  if (joined)
    json_tree(&out, NULL, api);
  else
    cJSON_Delete(job);
  reply_json(in, MHD_HTTP_OK, &out);
  cJSON_Delete(api);
}

void get_example(request *in) {
  if (!reply_asset(in, EXAMPLES, in->name, ".json")) check_stored(in, STORE_MISSING, "example");
}

void list_examples(request *in) {
  buffer out = {0};
  buffer_add(&out, "{\"examples\":[");
  for (const asset *file = NULL; (file = asset_next(EXAMPLES, file));) {
    char id[128];
    const char *name = file->path + strlen(EXAMPLES);
    snprintf(id, sizeof id, "%.*s", (int)strcspn(name, "."), name);
    cJSON *spec = json_parse(file->start);
    json_open(&out, NULL, "{");
    json_string(&out, "id", id);
    json_tree(&out, "title", json_get(spec, "name"));
    json_tree(&out, "description", json_get(spec, "notes"));
    json_string(&out, "kind", is_sweep(spec) ? "sweep" : "job");
    json_tree(&out, "spec", spec);
    buffer_add(&out, "}");
    cJSON_Delete(spec);
  }
  buffer_add(&out, "]}");
  reply_json(in, MHD_HTTP_OK, &out);
}
