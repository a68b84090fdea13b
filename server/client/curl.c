#include "server/client/curl.h"

#include "server/base/library.h"

curl_functions curl;

bool load_curl(fl_error *error) {
  static const library_function functions[] = {{"curl_easy_init", &curl.init},
                                               {"curl_easy_cleanup", &curl.cleanup},
                                               {"curl_easy_setopt", &curl.set},
                                               {"curl_easy_getinfo", &curl.get},
                                               {"curl_easy_perform", &curl.perform},
                                               {"curl_easy_strerror", &curl.describe},
                                               {"curl_easy_escape", &curl.escape},
                                               {"curl_free", &curl.free},
                                               {"curl_slist_append", &curl.list_append},
                                               {"curl_slist_free_all", &curl.list_free},
                                               {NULL, NULL}};
  fl_error cause;
  return library_open((const char *const[]){"libcurl-gnutls.so.4", "libcurl.so.4", NULL}, functions,
                      &cause) ||
         fl_fail(error, "cannot load libcurl: %s", cause.message);
}
