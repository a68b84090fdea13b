/* Calls a Fluxlab server's API, and repeats a call that the network or a restart has broken. Every call must
 * therefore be safe to repeat: a submission needs an idempotency key. */
#ifndef CLIENT_CLIENT_H
#define CLIENT_CLIENT_H

#include "core/fluxlab.h"
#include "server/base/json.h"

#include <stdatomic.h>

typedef struct client client;

/* The texts must outlive the client. */
typedef struct {
  const char *server;
  const char *token, *ca_cert; /* or NULL */
  double retry_seconds;        /* for each call; NAN is short until a connection has been made, then long */
  const atomic_bool *stop;     /* ends a call early */
  void (*on_first_retry)(void *context, const char *cause);
  void *context;
} client_options;

typedef struct {
  const char *path;   /* under /api/v1, with its query */
  const buffer *body; /* makes it a POST */
  const char *idempotency_key;
  bool waits; /* holds one of the user's places for waiting, so 429 means "later" */
  /* Gets the body of a success, each byte once, and returns false to give up. If NULL, the body must be JSON.
   */
  bool (*receive)(void *context, const char *bytes, size_t length);
  void *context;
} api_call;

typedef struct {
  long status;         /* 0 without a whole reply */
  cJSON *document;     /* the reply or its problem document; may be NULL. The caller deletes it. */
  fl_error failure;    /* the cause of a failure that has no problem document */
  bool may_have_acted; /* some attempt was sent, and got no answer from the server itself */
} api_reply;

/* Needs load_curl. NULL if the options are bad. */
client *client_new(const client_options *options, fl_error *error);
void client_free(client *self);

/* True if the server answered with a success. */
bool client_call(client *self, const api_call *call, api_reply *reply);

/* Appends "?name=value" or "&name=value" to a path, unless the value is NULL. */
void client_add_query(client *self, buffer *path, const char *name, const char *value);

#endif
