/* Checks text against RFC 8259 and the limits before cJSON reads it: cJSON accepts too much and names no
 * cause. */
#ifndef SPEC_SYNTAX_H
#define SPEC_SYNTAX_H

#include "server/spec/document.h"

/* text[length] must be 0. */
bool syntax_check(const char *text, size_t length, syntax_error *error);
/* Describes a fault at `offset`. Returns false. */
bool syntax_fail(const char *text, size_t offset, const char *cause, syntax_error *error);

#endif
