#include "server/cli/listen.h"

#include "server/base/number.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <string.h>
#include <unistd.h>

static bool is_loopback(const struct sockaddr *at) {
  if (at->sa_family == AF_INET)
    return ntohl(((const struct sockaddr_in *)at)->sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
  return IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)at)->sin6_addr);
}

bool resolve_address(const char *host, int port, address *found, fl_error *error) {
  struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *all = NULL;
  int code = getaddrinfo(host, number_text(port).text, &hints, &all);
  if (code != 0 || !all)
    return fl_fail(error, "--host: cannot find the address %s: %s", host, gai_strerror(code));
  const struct addrinfo *chosen = all;
  for (const struct addrinfo *other = all; other && chosen->ai_family != AF_INET; other = other->ai_next)
    if (other->ai_family == AF_INET) chosen = other;
  *found = (address){.length = chosen->ai_addrlen, .loopback = is_loopback(chosen->ai_addr)};
  memcpy(&found->socket, chosen->ai_addr, chosen->ai_addrlen);
  freeaddrinfo(all);
  return true;
}

int listen_on(const address *at, int *port, fl_error *error) {
  int listener = socket(at->socket.ss_family, SOCK_STREAM | SOCK_CLOEXEC, 0), yes = 1;
  union {
    struct sockaddr any;
    struct sockaddr_in four;
    struct sockaddr_in6 six;
  } bound = {.six = {0}};
  socklen_t length = sizeof bound;
  if (listener >= 0 && setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) == 0 &&
      bind(listener, (const struct sockaddr *)&at->socket, at->length) == 0 &&
      listen(listener, SOMAXCONN) == 0 && getsockname(listener, &bound.any, &length) == 0) {
    *port = ntohs(bound.any.sa_family == AF_INET ? bound.four.sin_port : bound.six.sin6_port);
    return listener;
  }
  fl_fail(error, "cannot listen on port %d: %s%s", *port, strerror(errno),
          errno == EADDRINUSE ? "; choose another with --port" : "");
  if (listener >= 0) close(listener);
  return -1;
}
