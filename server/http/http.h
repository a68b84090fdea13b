/* The HTTP server: a thread per connection, so that a handler may simply wait. */
#ifndef HTTP_HTTP_H
#define HTTP_HTTP_H

#include "server/jobs/service.h"

enum { CONNECTION_STACK_BYTES = 2 << 20 };

/* The strings must outlive the server. */
typedef struct {
  int socket; /* listening; the server takes it */
  int port;
  bool loopback;
  int max_connections;
  int max_waits;                         /* waits and event streams per user; 0: a share of the connections */
  const char *tls_certificate, *tls_key; /* PEM, or NULL */
  const char *public_origin;             /* "https://host" of a proxy in front, or NULL */
  const char *public_path;               /* its prefix, without a slash at the end, or "" */
} http_options;

typedef struct http_server http_server;

http_server *http_start(service *jobs, const http_options *options, fl_error *error);
/* Call service_close first. Otherwise this blocks until every request with wait= has ended. */
void http_stop(http_server *server);

#endif
