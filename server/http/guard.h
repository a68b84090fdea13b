/* The checks of who may make a request. Each one answers a request that fails it, and then returns false. */
#ifndef HTTP_GUARD_H
#define HTTP_GUARD_H

#include "server/http/request.h"

/* Finds out who the caller is, and refuses requests from other sites' pages. */
bool guard_identify(request *in);
/* Passes if the caller is a user, or if the server is open. */
bool guard_signed_in(request *in);
/* Repeats that check during a long reply, since a token may have been revoked. It sends no answer. */
bool guard_still_signed_in(const request *in);
/* Passes if the caller may change what `owner` owns. */
bool guard_owner(request *in, const char *owner);

/* The session cookie's value, or NULL. */
const char *session_cookie(const request *in);

#endif
