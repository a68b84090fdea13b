/* The server's socket. */
#ifndef CLI_LISTEN_H
#define CLI_LISTEN_H

#include "core/fluxlab.h"

#include <sys/socket.h>

typedef struct {
  struct sockaddr_storage socket;
  socklen_t length;
  bool loopback;
} address;

bool resolve_address(const char *host, int port, address *found, fl_error *error);
/* The listening socket, or -1. Sets the port, which differs if it was 0. */
int listen_on(const address *at, int *port, fl_error *error);

#endif
