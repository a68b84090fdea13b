/* Builds replies and problem documents. */
#include "server/http/request.h"

#include "server/spec/document.h"

#include <stdlib.h>
#include <string.h>

enum { STREAM_BLOCK_BYTES = 1 << 16 };

void reply(request *in, unsigned status, const char *type, struct MHD_Response *response) {
  if (in->response) MHD_destroy_response(in->response);
  in->status = status;
  in->response = response;
  if (type) reply_header(in, "Content-Type", "%s", type);
}

bool reply_stream(request *in, const char *type, MHD_ContentReaderCallback read, void *context,
                  MHD_ContentReaderFreeCallback release) {
  struct MHD_Response *response =
      MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, STREAM_BLOCK_BYTES, read, context, release);
  reply(in, MHD_HTTP_OK, type, response);
  if (!response) {
    release(context);
    return false;
  }
  if (strcmp(in->method, "HEAD") != 0) return true;
  /* libmicrohttpd 0.9.75 sends a last chunk even after HEAD, which the client would take for the start of the
   * next reply. This option makes it close the connection instead of using chunks. */
  MHD_set_response_options(response, MHD_RF_HTTP_1_0_COMPATIBLE_STRICT, MHD_RO_END);
  return false;
}

void reply_text(request *in, unsigned status, const char *type, buffer *text) {
  size_t length = text->length;
  char *bytes = buffer_take(text);
  struct MHD_Response *response =
      bytes ? MHD_create_response_from_buffer(length, bytes, MHD_RESPMEM_MUST_FREE) : NULL;
  if (!response) free(bytes);
  reply(in, status, type, response);
}

void reply_json(request *in, unsigned status, buffer *json) {
  buffer_add(json, "\n");
  reply_text(in, status, "application/json", json);
}

void reply_empty(request *in) {
  reply_text(in, MHD_HTTP_NO_CONTENT, NULL, &(buffer){0});
}

void reply_header(request *in, const char *name, const char *format, ...) {
  buffer value = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vformat(&value, format, arguments);
  va_end(arguments);
  if (in->response) MHD_add_response_header(in->response, name, buffer_text(&value));
  buffer_free(&value);
}

static void begin_problem(buffer *out, unsigned status, const char *detail) {
  buffer_add(out, "{");
  json_string(out, "type", "about:blank");
  json_string(out, "title", MHD_get_reason_phrase_for(status));
  json_number(out, "status", status);
  json_string(out, "detail", detail);
}

static bool end_problem(request *in, unsigned status, buffer *out) {
  buffer_add(out, "}\n");
  reply_text(in, in->lenient ? MHD_HTTP_OK : status,
             in->lenient ? "application/json" : "application/problem+json", out);
  if (status == MHD_HTTP_UNAUTHORIZED) reply_header(in, "WWW-Authenticate", "Bearer");
  if (status == MHD_HTTP_TOO_MANY_REQUESTS || status == MHD_HTTP_SERVICE_UNAVAILABLE)
    reply_header(in, "Retry-After", "5");
  return false;
}

bool reply_problem(request *in, unsigned status, const char *format, ...) {
  buffer detail = {0}, out = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vformat(&detail, format, arguments);
  va_end(arguments);
  begin_problem(&out, status, buffer_text(&detail));
  buffer_free(&detail);
  return end_problem(in, status, &out);
}

bool reply_faults(request *in, const faults *list) {
  buffer detail = {0}, out = {0};
  buffer_format(&detail, "The request has %s%zu fault%s", list->count == MAX_FAULTS ? "at least " : "",
                list->count, list->count == 1 ? "" : "s");
  if (list->count)
    buffer_format(&detail, "%s %s: %s", list->count == 1 ? ":" : ", starting with",
                  *list->items[0].pointer ? list->items[0].pointer : "the document", list->items[0].detail);
  begin_problem(&out, 422, buffer_text(&detail));
  buffer_free(&detail);
  json_open(&out, "errors", "[");
  for (size_t i = 0; i < list->count; i++) {
    json_open(&out, NULL, "{");
    json_string(&out, "pointer", list->items[i].pointer);
    json_string(&out, "detail", list->items[i].detail);
    buffer_add(&out, "}");
  }
  buffer_add(&out, "]");
  return end_problem(in, 422, &out);
}

cJSON *request_json(request *in) {
  syntax_error error;
  cJSON *tree = document_parse(buffer_text(&in->body), in->body.length, &error);
  buffer_free(&in->body);
  if (tree) return tree;
  buffer out = {0};
  begin_problem(&out, MHD_HTTP_BAD_REQUEST, error.message);
  json_number(&out, "line", (double)error.line);
  json_number(&out, "column", (double)error.column);
  end_problem(in, MHD_HTTP_BAD_REQUEST, &out);
  return NULL;
}

bool check_stored(request *in, store_status status, const char *what) {
  switch (status) {
  case STORE_OK: return true;
  case STORE_MISSING: return reply_problem(in, 404, "There is no %s %s.", what, in->name);
  case STORE_CONFLICT:
    return reply_problem(in, 409, "The %s has been cancelled, but has not stopped yet. Try again.", what);
  case STORE_FULL:
    return reply_problem(in, 507,
                         "The disk is full, so nothing was changed. Delete jobs, or free disk space.");
  default: return reply_problem(in, 500, "The database failed. The server's log has the cause.");
  }
}
