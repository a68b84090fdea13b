/* Even deleting a job needs disk space, because the change goes to the write-ahead log first. So a server
 * sets some space aside in a file beside the database, and gives it up when a deletion needs it. The file
 * outlasts the server, so that the next one can start on a full disk. While the disk has no more room than
 * the reserve, the database is read-only but for deleting.
 *
 * These need the write lock, or a store that no other thread uses yet. */
#ifndef STORE_RESERVE_H
#define STORE_RESERVE_H

#include "server/store/store.h"

/* Opens the reserve if there is one, or if `create` is set. A store without one works all the same. */
void reserve_open(store *db, bool create);
double reserve_bytes_held(const store *db);
/* Takes what is missing, or as much of it as the disk has. False if the database is read-only. */
bool reserve_fill(store *db);
void reserve_release(store *db);

#endif
