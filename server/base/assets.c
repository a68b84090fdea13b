#include "server/base/assets.h"

#include <string.h>

const asset *asset_find(const char *path) {
  for (const asset *file = assets; file->path; file++)
    if (strcmp(file->path, path) == 0) return file;
  return NULL;
}

const asset *asset_next(const char *folder, const asset *previous) {
  for (const asset *file = previous ? previous + 1 : assets; file->path; file++)
    if (strncmp(file->path, folder, strlen(folder)) == 0) return file;
  return NULL;
}
