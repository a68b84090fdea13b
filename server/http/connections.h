/* The open connections, and who may keep one when there are too many.
 *
 * A connection is stalled while the server waits for its client: for a request, for the rest of a body, or
 * for a reply to be read. When room is needed, the one that has been stalled longest is dropped. Addresses
 * play no part in that, so it works behind a proxy too. A connection whose request is being worked on, or is
 * held by a wait or an event stream, is never dropped; those are limited per user instead. */
#ifndef HTTP_CONNECTIONS_H
#define HTTP_CONNECTIONS_H

#include <stdbool.h>

/* Dropped connections take a moment to close, so up to this many may be open beyond the limit. */
enum { CLOSING_CONNECTIONS = 32 };

typedef struct connection_table connection_table;
typedef struct client client;

/* NULL without memory. */
connection_table *connections_new(int limit);
void connections_free(connection_table *table);
int connections_open(connection_table *table);
/* How many requests may be under way at once. The other connections are there to be told 503. */
int connections_request_limit(const connection_table *table);
/* Resets the connections whose reply is being streamed, before the server closes them all. */
void connections_abort_streams(connection_table *table);

/* Drops another connection if need be, and may wait a moment for one to count as stalled. NULL without
 * memory. The socket must stay open until client_remove. */
client *client_add(connection_table *table, int socket);
void client_remove(client *self);

/* The steps of one request, in order. `user` is NULL for a caller without a name, and must stay valid until
 * the request ends. Those that return false have logged why. */

/* The headers have arrived. False if the server is full. */
bool client_begin_request(client *self);
/* The body has arrived. False if half of the server is at work for this user already. */
bool client_begin_work(client *self, const char *user);
/* The request will be a wait or an event stream. False if the user has `most` of those already. */
bool client_hold(client *self, int most);
/* The reply is ready. Unless it is an event stream, the server now waits for the client again. */
void client_end_work(client *self, bool is_event_stream);
void client_end_request(client *self);

/* A reply of unknown length to an HTTP/1.0 client, which nginx is by default, ends where the connection does.
 * So from client_begin_stream until client_end_stream, every way of closing the connection resets it, even
 * the death of the process. A stream that is not `whole` is reset at once. */
void client_begin_stream(client *self);
void client_end_stream(client *self, bool whole);

#endif
