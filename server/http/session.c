/* Signing a browser in and out. The cookie holds a secret of its own, so the token is stored nowhere. */
#include "server/http/guard.h"
#include "server/http/routes.h"

#include "server/base/secret.h"
#include "server/store/room.h"

#include <string.h>

enum { SESSION_SECONDS = 30 * 86400 };

void get_session(request *in) {
  store *db = in->server->db;
  bool signed_in = in->caller.known || in->caller.open;
  double claimed = 0;
  if (signed_in && !check_stored(in, store_claimed_bytes(db, request_owner(in), &claimed), "user")) return;
  buffer out = {0};
  buffer_add(&out, "{");
  json_bool(&out, "open", in->caller.open);
  json_string(&out, "user", request_owner(in));
  json_bool(&out, "admin", in->caller.known && in->caller.user.admin);
  if (signed_in) {
    json_open(&out, "storage", "{");
    json_number(&out, "used", claimed);
    json_number(&out, "quota", store_quota(db));
    buffer_add(&out, "}");
  }
  buffer_add(&out, "}");
  reply_json(in, MHD_HTTP_OK, &out);
}

/* The cookie has no Path attribute, so browsers send it to the API's folder, wherever a proxy has put
 * that. */
static void set_cookie(request *in, const char *value, int seconds) {
  const http_options *options = &in->server->options;
  const char *origin = request_header(in, "Origin") ? request_header(in, "Origin") : options->public_origin;
  bool secure = options->tls_key || (origin && strncmp(origin, "https:", 6) == 0);
  reply_header(in, "Set-Cookie", "%s=%s; Max-Age=%d; HttpOnly; SameSite=Strict%s", in->server->cookie_name,
               value, seconds, secure ? "; Secure" : "");
}

static void sign_in(request *in, char *token) {
  store *db = in->server->db;
  hex_key secret;
  token += strspn(token, " \t\r\n");
  token[strcspn(token, " \t\r\n")] = '\0';
  store_status status = store_user_by_token(db, token, &in->caller.user);
  if (status == STORE_MISSING) {
    reply_problem(in, 401, "The token is not valid; it may have been rotated or removed.");
    return;
  }
  if (status == STORE_OK)
    status = secret_new(&secret) ? store_add_session(db, secret.text, token, SESSION_SECONDS) : STORE_ERROR;
  if (!check_stored(in, status, "user")) return;
  in->caller.known = true;
  get_session(in);
  set_cookie(in, secret.text, SESSION_SECONDS);
}

void post_session(request *in) {
  cJSON *body = request_json(in);
  if (!body) return;
  faults list = {0};
  section root = section_root(body, NULL, NAMES("token"), &list);
  char *token = cJSON_GetStringValue(section_get(&root, "token"));
  if (!token) section_fault(&root, "token", "expected the token as text");
  if (token && !list.found)
    sign_in(in, token);
  else
    reply_faults(in, &list);
  faults_free(&list);
  cJSON_Delete(body);
}

void delete_session(request *in) {
  const char *secret = session_cookie(in);
  if (secret && !check_stored(in, store_remove_session(in->server->db, secret), "session")) return;
  reply_empty(in);
  set_cookie(in, "", 0);
}
