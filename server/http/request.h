/* A request as a handler sees it, and the ways to answer it. A handler answers just once. */
#ifndef HTTP_REQUEST_H
#define HTTP_REQUEST_H

#include "server/http/connections.h"
#include "server/http/http.h"
#include "server/store/users.h"

#include <microhttpd.h>

#define API_PATH "/api/v1"

struct http_server {
  struct MHD_Daemon *daemon;
  connection_table *connections;
  service *jobs;
  store *db;
  http_options options;
  char cookie_name[32];
  double started;
  atomic_int in_flight;
  atomic_ullong replies[6]; /* by the status's first digit */
  pthread_mutex_t lock;     /* for `startup` */
  fl_error *startup;        /* receives the library's errors until the server runs */
};

typedef struct {
  bool open; /* the server has no users */
  bool known;
  user user;
} caller;

typedef struct {
  http_server *server;
  struct MHD_Connection *connection;
  client *client;
  const char *method, *path; /* without a proxy's prefix */
  const struct route *route;
  char name[128]; /* the path's variable part */
  int64_t id;     /* the same as a number, or 0 */
  caller caller;
  char charged_user[MAX_USER_NAME + 1]; /* whose share of the connections it counts against */
  buffer body;
  size_t received;
  double started;

  unsigned status; /* 0 until the request is answered */
  struct MHD_Response *response;
  bool lenient; /* a bad spec is answered with 200 */
  bool is_event_stream;
} request;

/* These two return NULL if the header or parameter is missing. */
const char *request_header(const request *in, const char *name);
const char *request_query(const request *in, const char *name);
/* Whether the client has hung up. */
bool request_abandoned(void *context);
/* The caller's name, or NULL on an open server. */
const char *request_owner(const request *in);

/* Each of these answers a faulty request itself, and then returns false or NULL. If the parameter is
 * missing, `value` keeps its default. */
bool query_check(request *in, const char *const *allowed);
bool query_number(request *in, const char *name, const range *allowed, double *value);
bool query_choice(request *in, const char *name, const char *const *names, int *value);
bool query_flag(request *in, const char *name, bool *value);
bool query_wait(request *in, wait_limit *wait);
/* Counts the request among its user's waits and event streams. */
bool request_hold(request *in);
cJSON *request_json(request *in);

/* Takes ownership of the response. If that is NULL because memory ran out, the connection is closed. */
void reply(request *in, unsigned status, const char *type, struct MHD_Response *response);
/* A reply of unknown length, from `read`. `release` is called on `context` in the end, also on failure. True
 * if the body will be read, which for HEAD it will not. */
bool reply_stream(request *in, const char *type, MHD_ContentReaderCallback read, void *context,
                  MHD_ContentReaderFreeCallback release);
/* These two take the buffer's contents as the body, and leave it empty. */
void reply_text(request *in, unsigned status, const char *type, buffer *text);
void reply_json(request *in, unsigned status, buffer *json);
void reply_empty(request *in);
void reply_header(request *in, const char *name, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* These two answer with an RFC 9457 problem document. They return false, for `return reply_problem(...)`. */
bool reply_problem(request *in, unsigned status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
bool reply_faults(request *in, const faults *list);
/* Returns true for STORE_OK, and answers any other status with a problem. `what` is the kind of thing that
 * the request's id names, such as "job". */
bool check_stored(request *in, store_status status, const char *what);

#endif
