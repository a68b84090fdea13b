/* Random tokens and their hashes. */
#ifndef BASE_SECRET_H
#define BASE_SECRET_H

#include <stdbool.h>
#include <stddef.h>

/* 256 bits in hexadecimal. */
typedef struct {
  char text[65];
} hex_key;

bool secret_new(hex_key *secret);
/* SHA-256. A secret is long and random, so unlike a password it needs neither salt nor a slow hash. */
hex_key secret_hash(const void *bytes, size_t length);

#endif
