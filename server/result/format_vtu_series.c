/* Snapshots for ParaView, in a POSIX tar archive: each file is a header block followed by its bytes, padded
 * to whole blocks, and two empty blocks end the archive. */
#include "server/result/formats.h"

#include "server/base/number.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

enum { BLOCK = 512 };

/* Its numbers are octal text. */
typedef struct {
  char name[100], mode[8], user[8], group[8], size[12], modified[12], checksum[8];
  char type, link[100], magic[6], version[2], rest[247];
} tar_header;

_Static_assert(sizeof(tar_header) == BLOCK, "a header is one block");

static void add_zeros(buffer *out, size_t count) {
  static const char zeros[BLOCK];
  buffer_append(out, zeros, count);
}

/* A number that is too large for the field's digits is written in base 256, and marked by the highest bit. */
static void put_number(char *field, size_t width, uint64_t number) {
  if (number >> 3 * (width - 1) == 0) {
    for (size_t i = width - 1; i-- > 0; number >>= 3) field[i] = (char)('0' + (number & 7));
    return;
  }
  for (size_t i = width; i-- > 0; number >>= 8) field[i] = (char)(number & 0xff);
  field[0] = (char)0x80;
}

/* Leaves room for the header, and returns its place in the text. */
static size_t begin_file(buffer *out) {
  add_zeros(out, BLOCK);
  return out->length - BLOCK;
}

static void end_file(buffer *out, size_t header_place, const char *name, size_t length) {
  tar_header header = {
      .mode = "0000644", .user = "0000000", .group = "0000000", .type = '0', .magic = "ustar"};
  snprintf(header.name, sizeof header.name, "snapshots/%s", name);
  put_number(header.size, sizeof header.size, length);
  put_number(header.modified, sizeof header.modified, (uint64_t)time(NULL));
  memset(header.version, '0', sizeof header.version);
  memset(header.checksum, ' ', sizeof header.checksum);
  unsigned sum = 0;
  for (size_t i = 0; i < BLOCK; i++) sum += ((const unsigned char *)&header)[i];
  snprintf(header.checksum, sizeof header.checksum, "%06o", sum);
  add_zeros(out, (BLOCK - length % BLOCK) % BLOCK);
  if (!out->failed) memcpy(out->data + header_place, &header, BLOCK);
}

bool write_vtu_series(stream *out, const view *table) {
  buffer list = {0};
  bool read = true;
  buffer_add(&list, "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n");
  for (size_t frame = 0; read && frame < table->frames; frame++) {
    double t = 0;
    char name[48];
    read = view_read(table, 0, frame * table->rows, 1, &t);
    snprintf(name, sizeof name, "snapshot-%04zu.vtu", table->first_frame + frame);
    buffer_format(&list, "<DataSet timestep=\"%s\" part=\"0\" file=\"%s\"/>\n", number_text(t).text, name);
    size_t header = begin_file(&out->text);
    end_file(&out->text, header, name, write_vtu(out, table, frame, t));
  }
  buffer_add(&list, "</Collection>\n</VTKFile>\n");
  size_t header = begin_file(&out->text);
  buffer_add(&out->text, buffer_text(&list));
  end_file(&out->text, header, "snapshots.pvd", list.length);
  add_zeros(&out->text, BLOCK);
  add_zeros(&out->text, BLOCK);
  out->text.failed |= list.failed;
  buffer_free(&list);
  return read;
}
