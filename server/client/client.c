#include "server/client/client.h"

#include "server/base/clock.h"
#include "server/client/curl.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define API_PATH "/api/v1"
#define FIRST_PAUSE_SECONDS 0.1
#define LONGEST_PAUSE_SECONDS 5.0

enum {
  CONNECT_SECONDS = 10,
  SILENCE_SECONDS = 120,
  RETRY_SECONDS_UNREACHED = 3, /* the address is most likely wrong */
  RETRY_SECONDS = 120,         /* enough for a restart */
};

struct client {
  client_options options;
  CURL *handle;
  buffer base; /* the server's address, without a slash at its end */
  bool reached;
  char cause[CURL_ERROR_SIZE];
};

/* The start of a body. FNV-1a tells whether a later attempt starts with the same bytes. */
typedef struct {
  size_t length;
  uint64_t hash;
} prefix;

static const prefix empty_prefix = {0, 0xcbf29ce484222325};

typedef struct {
  client *client;
  const api_call *call;
  buffer text;
  prefix delivered, repeated; /* to the receiver so far; and what this attempt has brought of that */
  bool changed;
} transfer;

static void extend(prefix *seen, const char *bytes, size_t length) {
  for (size_t i = 0; i < length; i++) seen->hash = (seen->hash ^ (unsigned char)bytes[i]) * 0x100000001b3;
  seen->length += length;
}

/* Passes on only the bytes that no earlier attempt has. */
static bool deliver(transfer *self, const char *bytes, size_t length) {
  size_t old = self->delivered.length - self->repeated.length;
  if (old > length) old = length;
  extend(&self->repeated, bytes, old);
  if (self->repeated.length < self->delivered.length) return true;
  self->changed = self->repeated.hash != self->delivered.hash;
  if (self->changed) return false;
  extend(&self->delivered, bytes + old, length - old);
  self->repeated = self->delivered;
  return old == length || self->call->receive(self->call->context, bytes + old, length - old);
}

static long status_of(const client *self) {
  long status = 0;
  curl.get(self->handle, CURLINFO_RESPONSE_CODE, &status);
  return status;
}

static bool is_success(long status) {
  return status >= 200 && status < 300;
}

static size_t take_bytes(char *bytes, size_t size, size_t count, void *context) {
  transfer *self = context;
  size_t length = size * count;
  if (self->call->receive && is_success(status_of(self->client)))
    return deliver(self, bytes, length) ? length : 0;
  buffer_append(&self->text, bytes, length);
  return self->text.failed ? 0 : length;
}

static int check_stop(void *context, curl_off_t to_receive, curl_off_t received, curl_off_t to_send,
                      curl_off_t sent) {
  (void)to_receive, (void)received, (void)to_send, (void)sent;
  return *((const client *)context)->options.stop;
}

static bool set_address(client *self, fl_error *error) {
  const char *server = self->options.server;
  bool has_scheme = strstr(server, "://");
  if ((has_scheme && strncasecmp(server, "http://", 7) != 0 && strncasecmp(server, "https://", 8) != 0) ||
      strpbrk(server, "?#@ \t\r\n"))
    return fl_fail(error, "the server is \"%s\"; expected an address such as https://lab.example.org",
                   server);
  size_t length = strlen(server), suffix = strlen(API_PATH);
  while (length > 0 && server[length - 1] == '/') length--;
  if (length > suffix && strncmp(server + length - suffix, API_PATH, suffix) == 0) length -= suffix;
  buffer_format(&self->base, "%s%.*s", has_scheme ? "" : "http://", (int)length, server);
  return true;
}

static void configure(client *self) {
  CURL *handle = self->handle;
  curl.set(handle, CURLOPT_USERAGENT, "fluxlab/" PACKAGE_VERSION);
  curl.set(handle, CURLOPT_ERRORBUFFER, self->cause);
  curl.set(handle, CURLOPT_NOSIGNAL, 1L);
  curl.set(handle, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_SECONDS);
  curl.set(handle, CURLOPT_LOW_SPEED_LIMIT, 1L);
  curl.set(handle, CURLOPT_LOW_SPEED_TIME, (long)SILENCE_SECONDS);
  curl.set(handle, CURLOPT_WRITEFUNCTION, take_bytes);
  curl.set(handle, CURLOPT_NOPROGRESS, 0L);
  curl.set(handle, CURLOPT_XFERINFOFUNCTION, check_stop);
  curl.set(handle, CURLOPT_XFERINFODATA, self);
  if (self->options.ca_cert) curl.set(handle, CURLOPT_CAINFO, self->options.ca_cert);
  /* A site's proxy cannot reach this machine's own server. */
  if (!getenv("no_proxy") && !getenv("NO_PROXY"))
    curl.set(handle, CURLOPT_NOPROXY, "localhost,127.0.0.1,::1");
}

client *client_new(const client_options *options, fl_error *error) {
  client *self = calloc(1, sizeof *self);
  if (self) *self = (client){.options = *options, .handle = curl.init()};
  if (!self || !self->handle) {
    fl_fail(error, "there is not enough memory for libcurl");
  } else if (set_address(self, error)) {
    configure(self);
    return self;
  }
  client_free(self);
  return NULL;
}

void client_free(client *self) {
  if (!self) return;
  curl.cleanup(self->handle);
  buffer_free(&self->base);
  free(self);
}

void client_add_query(client *self, buffer *path, const char *name, const char *value) {
  if (!value) return;
  char *escaped = curl.escape(self->handle, value, 0);
  if (escaped) buffer_format(path, "%c%s=%s", strchr(buffer_text(path), '?') ? '&' : '?', name, escaped);
  path->failed |= !escaped;
  curl.free(escaped);
}

/* False if memory ran out. A submission must not go without its key. */
static bool add_header(struct curl_slist **headers, const char *start, const char *value) {
  if (!value) return true;
  buffer line = {0};
  buffer_format(&line, "%s%s", start, value);
  struct curl_slist *longer = line.failed ? NULL : curl.list_append(*headers, line.data);
  if (longer) *headers = longer;
  buffer_free(&line);
  return longer;
}

static CURLcode send_once(transfer *self) {
  const api_call *call = self->call;
  CURL *handle = self->client->handle;
  struct curl_slist *headers = NULL;
  buffer url = {0};
  buffer_format(&url, "%s" API_PATH "%s", buffer_text(&self->client->base), call->path);
  bool ready = !url.failed && add_header(&headers, "Authorization: Bearer ", self->client->options.token) &&
               add_header(&headers, "Idempotency-Key: ", call->idempotency_key) &&
               add_header(&headers, "Content-Type: ", call->body ? "application/json" : NULL);
  curl.set(handle, CURLOPT_URL, buffer_text(&url));
  curl.set(handle, CURLOPT_HTTPHEADER, headers);
  curl.set(handle, CURLOPT_WRITEDATA, self);
  if (call->body) {
    curl.set(handle, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)call->body->length);
    curl.set(handle, CURLOPT_POSTFIELDS, buffer_text(call->body));
  } else {
    curl.set(handle, CURLOPT_HTTPGET, 1L);
  }
  buffer_clear(&self->text);
  self->repeated = empty_prefix;
  CURLcode code = ready ? curl.perform(handle) : CURLE_OUT_OF_MEMORY;
  curl.list_free(headers);
  buffer_free(&url);
  return code;
}

static bool is_transient(CURLcode code) {
  switch (code) {
  case CURLE_COULDNT_RESOLVE_HOST:
  case CURLE_COULDNT_CONNECT:
  case CURLE_OPERATION_TIMEDOUT:
  case CURLE_SEND_ERROR:
  case CURLE_RECV_ERROR:
  case CURLE_GOT_NOTHING:
  case CURLE_PARTIAL_FILE:
  case CURLE_HTTP2:
  case CURLE_HTTP2_STREAM: return true;
  default: return false;
  }
}

typedef enum { DONE, REFUSED, TRY_AGAIN } verdict;

static verdict judge_reply(const transfer *self, api_reply *reply) {
  const char *server = buffer_text(&self->client->base);
  long status = reply->status;
  if (is_success(status)) {
    if (self->call->receive || cJSON_IsObject(reply->document)) return DONE;
    fl_fail(&reply->failure, "%s does not answer like a Fluxlab server", server);
    return REFUSED;
  }
  const char *detail = cJSON_GetStringValue(json_get(reply->document, "detail"));
  char *elsewhere = NULL;
  curl.get(self->client->handle, CURLINFO_REDIRECT_URL, &elsewhere);
  if (detail)
    fl_fail(&reply->failure, "%s", detail);
  else if (elsewhere)
    fl_fail(&reply->failure, "%s redirects to %s; name that server if you trust it", server, elsewhere);
  else
    fl_fail(&reply->failure, "%s answered with HTTP status %ld", server, status);
  bool gateway_failed = status == 502 || status == 504;
  reply->may_have_acted |= gateway_failed;
  return gateway_failed || status == 503 || (status == 429 && self->call->waits) ? TRY_AGAIN : REFUSED;
}

static verdict attempt(transfer *self, api_reply *reply) {
  client *owner = self->client;
  CURLcode code = send_once(self);
  long sent = 0;
  curl.get(owner->handle, CURLINFO_REQUEST_SIZE, &sent);
  owner->reached |= sent > 0;
  cJSON_Delete(reply->document);
  reply->document = NULL;
  reply->status = code == CURLE_OK ? status_of(owner) : 0;
  if (self->changed || (is_success(reply->status) && self->repeated.length < self->delivered.length)) {
    fl_fail(&reply->failure, "the download broke off, and the data has changed since");
    return REFUSED;
  }
  if (code == CURLE_OK) {
    reply->document = json_parse(buffer_text(&self->text));
    return judge_reply(self, reply);
  }
  reply->may_have_acted |= sent > 0;
  fl_fail(&reply->failure, "%s %s: %s", sent > 0 ? "lost the connection to" : "cannot reach",
          buffer_text(&owner->base), *owner->cause ? owner->cause : curl.describe(code));
  return is_transient(code) || (owner->reached && code == CURLE_SSL_CONNECT_ERROR) ? TRY_AGAIN : REFUSED;
}

static double retry_seconds(const client *self) {
  if (!isnan(self->options.retry_seconds)) return self->options.retry_seconds;
  return self->reached ? RETRY_SECONDS : RETRY_SECONDS_UNREACHED;
}

static void pause_unless_stopped(const client *self, double seconds) {
  double end = steady_time() + seconds;
  while (!*self->options.stop && steady_time() < end) pause_for(FIRST_PAUSE_SECONDS / 2);
}

bool client_call(client *self, const api_call *call, api_reply *reply) {
  *reply = (api_reply){.failure = {"interrupted"}};
  transfer state = {.client = self, .call = call, .delivered = empty_prefix};
  verdict outcome = REFUSED;
  double first_failure = NAN, pause = FIRST_PAUSE_SECONDS;
  while (!*self->options.stop && (outcome = attempt(&state, reply)) == TRY_AGAIN) {
    bool is_first = isnan(first_failure);
    if (is_first) first_failure = steady_time();
    double left = first_failure + retry_seconds(self) - steady_time();
    if (left <= 0) break;
    if (is_first) self->options.on_first_retry(self->options.context, reply->failure.message);
    pause_unless_stopped(self, fmin(pause, left));
    pause = fmin(2 * pause, LONGEST_PAUSE_SECONDS);
  }
  buffer_free(&state.text);
  return outcome == DONE;
}
