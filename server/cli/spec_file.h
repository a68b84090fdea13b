/* Reads the spec that a command was given, and shows its faults. */
#ifndef CLI_SPEC_FILE_H
#define CLI_SPEC_FILE_H

#include "server/spec/faults.h"

/* Keeps the file's content in `bytes`. NULL, after complaining, if that is not JSON. The path may be "-". */
cJSON *spec_file_load(const char *path, buffer *bytes);
void spec_file_complain(const char *path, const faults *list);

#endif
