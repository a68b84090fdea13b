/* The life of a request: checked when its headers arrive, read to its end, then handled and logged. */
#include "server/http/guard.h"
#include "server/http/routes.h"

#include "server/base/clock.h"
#include "server/base/log.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
  IDLE_SECONDS = 30,
  UPLOAD_SECONDS = 300,
  /* A client that is answered while it is still sending sees only a broken pipe. So the body of a refused
   * request is read and discarded, up to this size. */
  MOST_DRAINED_BYTES = 256 << 20,
  LAST_REPLIES_SECONDS = 2,
};

static const char *const fixed_headers[][2] = {
    {"Content-Security-Policy",
     "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; "
     "connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"},
    {"X-Content-Type-Options", "nosniff"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"Referrer-Policy", "same-origin"},
    {"Cache-Control", "no-store"},
};

static void refuse_size(request *in) {
  reply_problem(in, 413, "The body is too large; the limit is 8 MiB.");
}

static double announced_length(const request *in) {
  const char *length = request_header(in, "Content-Length");
  return length ? strtod(length, NULL) : 0;
}

static request *begin(http_server *server, struct MHD_Connection *connection, const char *path,
                      const char *method) {
  client *peer = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
  request *in = peer ? calloc(1, sizeof *in) : NULL;
  if (!in) return NULL;
  size_t prefix = strlen(server->options.public_path);
  bool prefixed =
      strncmp(path, server->options.public_path, prefix) == 0 && (path[prefix] == '/' || !path[prefix]);
  *in = (request){.server = server,
                  .connection = connection,
                  .client = peer,
                  .method = method,
                  .path = prefixed ? path + prefix : path,
                  .started = steady_time()};
  server->in_flight++;
  if (!client_begin_request(peer)) {
    reply_problem(in, MHD_HTTP_SERVICE_UNAVAILABLE,
                  "The server is busy with %d requests, which is its limit, so nothing was done. Try again.",
                  connections_request_limit(server->connections));
    reply_header(in, "Connection", "close");
    return in;
  }
  if (!guard_identify(in)) return in;
  find_route(in);
  if (!(in->route && in->route->is_public) && !guard_signed_in(in)) return in;
  if (in->route && in->route->parameters) query_check(in, in->route->parameters);
  if (!in->status && announced_length(in) > MAX_DOCUMENT_BYTES) refuse_size(in);
  return in;
}

static bool receive(request *in, const char *bytes, size_t length) {
  in->received += length;
  if (!in->status && in->received > MAX_DOCUMENT_BYTES) refuse_size(in);
  if (in->status)
    buffer_free(&in->body);
  else
    buffer_append(&in->body, bytes, length);
  return !in->body.failed && in->received <= MOST_DRAINED_BYTES &&
         steady_time() - in->started < UPLOAD_SECONDS;
}

static void handle(request *in) {
  /* A copy, since signing in changes the request's own while other threads compare names. */
  memcpy(in->charged_user, in->caller.user.name, sizeof in->charged_user);
  if (client_begin_work(in->client, in->caller.known ? in->charged_user : NULL))
    in->route->handle(in);
  else
    reply_problem(in, MHD_HTTP_TOO_MANY_REQUESTS,
                  "Half of the server's connections are busy with your requests, so nothing was done. Send "
                  "fewer at once.");
  client_end_work(in->client, in->is_event_stream);
}

static enum MHD_Result answer(request *in) {
  if (!in->status) handle(in);
  const char *owner = request_owner(in);
  /* The log leaves out the query, in case someone has put a token there. */
  log_line("%s %.200s %u %.1f ms %s", in->method, in->path, in->status, 1e3 * (steady_time() - in->started),
           owner ? owner : "-");
  in->server->replies[in->status / 100 % FL_COUNT(in->server->replies)]++;
  if (!in->response) return MHD_NO;
  for (size_t i = 0; i < FL_COUNT(fixed_headers); i++)
    MHD_add_response_header(in->response, fixed_headers[i][0], fixed_headers[i][1]);
  enum MHD_Result queued = MHD_queue_response(in->connection, in->status, in->response);
  MHD_destroy_response(in->response);
  in->response = NULL;
  return queued;
}

static enum MHD_Result serve(void *context, struct MHD_Connection *connection, const char *path,
                             const char *method, const char *version, const char *upload,
                             size_t *upload_length, void **state) {
  (void)version;
  request *in = *state;
  if (!in) {
    *state = in = begin(context, connection, path, method);
    if (!in) return MHD_NO;
    bool skips_body = request_header(in, "Expect") || announced_length(in) > MOST_DRAINED_BYTES;
    return in->status && skips_body ? answer(in) : MHD_YES;
  }
  if (*upload_length == 0) return answer(in);
  size_t length = *upload_length;
  *upload_length = 0;
  return receive(in, upload, length) ? MHD_YES : MHD_NO;
}

static void end_request(void *context, struct MHD_Connection *connection, void **state,
                        enum MHD_RequestTerminationCode cause) {
  (void)connection, (void)cause;
  request *in = *state;
  if (!in) return;
  client_end_request(in->client);
  if (in->response) MHD_destroy_response(in->response);
  buffer_free(&in->body);
  free(in);
  *state = NULL;
  ((http_server *)context)->in_flight--;
}

/* The library calls this on the thread that accepts, and closes the socket only after the second call. */
static void track_connection(void *context, struct MHD_Connection *connection, void **state,
                             enum MHD_ConnectionNotificationCode event) {
  const http_server *server = context;
  if (event == MHD_CONNECTION_NOTIFY_STARTED)
    *state = client_add(server->connections,
                        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd);
  else if (*state)
    client_remove(*state);
}

/* Keeps the library's first error during start-up. Later messages are only about clients that went away,
 * and are ignored. */
__attribute__((format(printf, 2, 0))) static void note_library_error(void *context, const char *format,
                                                                     va_list arguments) {
  http_server *server = context;
  pthread_mutex_lock(&server->lock);
  fl_error *error = server->startup;
  if (error && !error->message[0]) {
    vsnprintf(error->message, sizeof error->message, format, arguments);
    error->message[strcspn(error->message, "\n")] = '\0';
  }
  pthread_mutex_unlock(&server->lock);
}

static void set_startup(http_server *server, fl_error *error) {
  pthread_mutex_lock(&server->lock);
  server->startup = error;
  pthread_mutex_unlock(&server->lock);
}

static void free_server(http_server *server) {
  connections_free(server->connections);
  pthread_mutex_destroy(&server->lock);
  free(server);
}

http_server *http_start(service *jobs, const http_options *options, fl_error *error) {
  http_server *server = calloc(1, sizeof *server);
  if (server) server->connections = connections_new(options->max_connections);
  if (!server || !server->connections) {
    fl_fail(error, "out of memory");
    free(server);
    return NULL;
  }
  server->jobs = jobs;
  server->db = jobs->shared.db;
  server->options = *options;
  server->started = steady_time();
  /* Browsers keep cookies by host, whatever the port. */
  snprintf(server->cookie_name, sizeof server->cookie_name, "fluxlab_%d", options->port);
  pthread_mutex_init(&server->lock, NULL);
  error->message[0] = '\0';
  set_startup(server, error);

  struct MHD_OptionItem tls[] = {
      {options->tls_key ? MHD_OPTION_HTTPS_MEM_KEY : MHD_OPTION_END, 0, (void *)options->tls_key},
      {MHD_OPTION_HTTPS_MEM_CERT, 0, (void *)options->tls_certificate},
      {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"},
      {MHD_OPTION_END, 0, NULL}};
  unsigned flags = MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC |
                   MHD_USE_ERROR_LOG | (options->tls_key ? MHD_USE_TLS : 0);
  struct MHD_OptionItem limits[] = {
      {MHD_OPTION_CONNECTION_LIMIT, options->max_connections + CLOSING_CONNECTIONS, NULL},
      {MHD_OPTION_CONNECTION_TIMEOUT, IDLE_SECONDS, NULL},
      {MHD_OPTION_THREAD_STACK_SIZE, CONNECTION_STACK_BYTES, NULL},
      {MHD_OPTION_END, 0, NULL}};
  server->daemon =
      MHD_start_daemon(flags, 0, NULL, NULL, serve, server, MHD_OPTION_EXTERNAL_LOGGER, note_library_error,
                       server, MHD_OPTION_LISTEN_SOCKET, options->socket, MHD_OPTION_NOTIFY_COMPLETED,
                       end_request, server, MHD_OPTION_NOTIFY_CONNECTION, track_connection, server,
                       MHD_OPTION_ARRAY, limits, MHD_OPTION_ARRAY, tls, MHD_OPTION_END);
  set_startup(server, NULL);
  if (server->daemon) return server;
  free_server(server);
  return NULL;
}

void http_stop(http_server *server) {
  for (double deadline = steady_time() + LAST_REPLIES_SECONDS;
       server->in_flight > 0 && steady_time() < deadline;)
    pause_for(0.005);
  connections_abort_streams(server->connections);
  MHD_stop_daemon(server->daemon);
  free_server(server);
}
