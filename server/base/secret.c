#include "server/base/secret.h"

#include <gnutls/crypto.h>
#include <stdlib.h>

enum { KEY_BYTES = 32 };

static hex_key to_hex(const unsigned char *bytes) {
  hex_key key = {{0}};
  for (size_t i = 0; i < KEY_BYTES; i++) {
    key.text[2 * i] = "0123456789abcdef"[bytes[i] >> 4];
    key.text[2 * i + 1] = "0123456789abcdef"[bytes[i] & 15];
  }
  return key;
}

bool secret_new(hex_key *secret) {
  unsigned char bytes[KEY_BYTES];
  if (gnutls_rnd(GNUTLS_RND_KEY, bytes, sizeof bytes) != 0) return false;
  *secret = to_hex(bytes);
  return true;
}

hex_key secret_hash(const void *bytes, size_t length) {
  unsigned char digest[KEY_BYTES];
  if (gnutls_hash_fast(GNUTLS_DIG_SHA256, bytes, length, digest) != 0)
    abort(); /* no hash is safe to go on with */
  return to_hex(digest);
}
