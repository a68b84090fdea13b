/* Numbers as text. */
#ifndef BASE_NUMBER_H
#define BASE_NUMBER_H

#include <stdbool.h>
#include <stddef.h>

enum { NUMBER_SIZE = 32 };

/* Writes a short decimal that reads back as the same bits, or nan, inf or -inf. Returns its length. */
size_t number_print(double value, char text[NUMBER_SIZE]);
/* Reads a whole string as a finite decimal number. */
bool number_parse(const char *text, double *value);

/* For messages: `number_text(x).text` lives to the end of the statement. */
typedef struct {
  char text[NUMBER_SIZE];
} short_text;

short_text number_text(double value);
short_text bytes_text(double bytes);      /* "1.5 GiB" */
short_text duration_text(double seconds); /* "3.2 hours" */

#endif
