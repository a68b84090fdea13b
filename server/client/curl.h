/* The functions of libcurl that the client uses. Loading it and the libraries behind it takes about as long
 * as the rest of a small `fluxlab run`, so only the client's commands do. */
#ifndef CLIENT_CURL_H
#define CLIENT_CURL_H

#include "core/fluxlab.h"

#include <curl/curl.h>

typedef struct {
  __typeof__(curl_easy_init) *init;
  __typeof__(curl_easy_cleanup) *cleanup;
  __typeof__(curl_easy_setopt) *set;
  __typeof__(curl_easy_getinfo) *get;
  __typeof__(curl_easy_perform) *perform;
  __typeof__(curl_easy_strerror) *describe;
  __typeof__(curl_easy_escape) *escape;
  __typeof__(curl_free) *free;
  __typeof__(curl_slist_append) *list_append;
  __typeof__(curl_slist_free_all) *list_free;
} curl_functions;

extern curl_functions curl;

bool load_curl(fl_error *error);

#endif
