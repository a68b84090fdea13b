#include "server/http/guard.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

/* Guards against DNS rebinding: a foreign page whose name was made to resolve to this machine still sends
 * that name as Host. */
static bool is_loopback_host(const char *host) {
  char name[64];
  size_t length = host[0] == '[' ? strcspn(host, "]") + 1 : strcspn(host, ":");
  snprintf(name, sizeof name, "%.*s", (int)length, host);
  struct in_addr address;
  if (inet_pton(AF_INET, name, &address) == 1) return ntohl(address.s_addr) >> 24 == IN_LOOPBACKNET;
  return strcasecmp(name, "localhost") == 0 || strcmp(name, "[::1]") == 0;
}

/* An origin is ours if it is the public one, or matches Host or X-Forwarded-Host. Another site's page
 * cannot forge those: browsers never let it set Host, and X-Forwarded-Host needs a preflight request,
 * which this server refuses. */
static bool is_own_origin(const request *in, const char *origin) {
  const http_options *options = &in->server->options;
  if (options->public_origin && strcasecmp(origin, options->public_origin) == 0) return true;
  bool secure = strncmp(origin, "https://", 8) == 0;
  if (!secure && (options->tls_key || strncmp(origin, "http://", 7) != 0)) return false;
  for (const char *const *header = NAMES("Host", "X-Forwarded-Host"); *header; header++) {
    const char *host = request_header(in, *header);
    if (host && strcasecmp(origin + (secure ? 8 : 7), host) == 0) return true;
  }
  return false;
}

const char *session_cookie(const request *in) {
  return MHD_lookup_connection_value(in->connection, MHD_COOKIE_KIND, in->server->cookie_name);
}

static store_status find_caller(const request *in, caller *found) {
  const http_server *server = in->server;
  const char *authorization = request_header(in, "Authorization"), *cookie = session_cookie(in);
  store_status status = STORE_MISSING;
  if (authorization && strncasecmp(authorization, "Bearer ", 7) == 0)
    status =
        store_user_by_token(server->db, authorization + 6 + strspn(authorization + 6, " "), &found->user);
  else if (cookie)
    status = store_user_by_session(server->db, cookie, &found->user);
  found->known = status == STORE_OK;
  if (status == STORE_MISSING) status = store_any_user(server->db);
  /* Removing the last user must not open a server that others can reach. */
  found->open = status == STORE_MISSING && server->options.loopback && !server->options.public_origin;
  return status == STORE_MISSING ? STORE_OK : status;
}

bool guard_identify(request *in) {
  const char *origin = request_header(in, "Origin"), *host = request_header(in, "Host");
  if (origin && !is_own_origin(in, origin))
    return reply_problem(
        in, 403,
        "Pages of another origin may not use this server. Behind a proxy, start it with --public-url.");
  if (!check_stored(in, find_caller(in, &in->caller), "user")) return false;
  return !in->caller.open || !host || is_loopback_host(host) ||
         reply_problem(in, 403,
                       "A server without users answers only to the Host localhost. Add a user with: fluxlab "
                       "user add NAME");
}

bool guard_signed_in(request *in) {
  if (in->caller.known || in->caller.open) return true;
  return reply_problem(in, 401,
                       request_header(in, "Authorization")
                           ? "The token is not valid; it may have been rotated or removed."
                           : "This server needs a token. Send it as: Authorization: Bearer TOKEN");
}

bool guard_still_signed_in(const request *in) {
  caller now = {0};
  return find_caller(in, &now) == STORE_OK && (now.known || now.open);
}

bool guard_owner(request *in, const char *owner) {
  const caller *asker = &in->caller;
  if (asker->open || asker->user.admin || (owner && strcasecmp(owner, asker->user.name) == 0)) return true;
  return reply_problem(in, 403, "Only %s%san admin may change, cancel or delete this.", owner ? owner : "",
                       owner ? " or " : "");
}
