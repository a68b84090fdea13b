#include "server/base/library.h"

#include <dlfcn.h>
#include <string.h>

bool library_open(const char *const *files, const library_function *functions, fl_error *error) {
  void *library = NULL;
  for (const char *const *file = files; *file && !library; file++) {
    library = dlopen(*file, RTLD_LAZY);
    if (!library && file == files) fl_fail(error, "%s", dlerror());
  }
  if (!library) return false;
  for (; functions->name; functions++) {
    void *address = dlsym(library, functions->name);
    if (!address) return fl_fail(error, "%s", dlerror());
    memcpy(functions->pointer, &address, sizeof address);
  }
  return true;
}
