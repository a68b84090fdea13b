/* Who may ask what. Each check answers a request that fails it, and then returns false. */
#ifndef HTTP_GUARD_H
#define HTTP_GUARD_H

#include "server/http/request.h"

/* Finds out who is asking, and turns away other sites' pages. */
bool guard_identify(request *in);
/* The caller is a user, or the server is open. */
bool guard_signed_in(request *in);
/* The same again, for a long reply; it answers nothing. */
bool guard_still_signed_in(const request *in);
/* The caller may change what `owner` owns. */
bool guard_owner(request *in, const char *owner);

/* The session cookie's value, or NULL. */
const char *session_cookie(const request *in);

#endif
