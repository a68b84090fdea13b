#include "server/result/journal.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAGIC = 0x314a4c46 /* "FLJ1" */, LARGEST_RECORD = 1 << 24 };

typedef struct {
  uint32_t magic, kind, series, columns;
  uint64_t first, count, bytes;
  uint64_t checksum; /* of the `bytes` that follow */
} header;

uint64_t journal_checksum(const void *data, size_t bytes) {
  uint64_t hash = 0xcbf29ce484222325;
  for (size_t i = 0; i < bytes; i++) hash = (hash ^ ((const unsigned char *)data)[i]) * 0x100000001b3;
  return hash;
}

static bool write_all(int file, const void *data, size_t bytes) {
  for (size_t done = 0; done < bytes;) {
    ssize_t written = write(file, (const char *)data + done, bytes - done);
    if (written < 0) return false;
    done += (size_t)written;
  }
  return true;
}

static bool write_record(int file, header head, const void *data) {
  head.magic = MAGIC;
  head.checksum = journal_checksum(data, head.bytes);
  return write_all(file, &head, sizeof head) && write_all(file, data, head.bytes);
}

bool journal_write_chunk(int file, const chunk *rows) {
  header head = {.kind = RECORD_CHUNK,
                 .series = rows->series,
                 .columns = encode_columns(rows->columns),
                 .first = rows->first,
                 .count = rows->count,
                 .bytes = chunk_bytes(rows)};
  return write_record(file, head, rows->values);
}

/* Closes the object and frees it. */
static bool write_note(int file, record_kind kind, buffer *note) {
  buffer_add(note, "}");
  errno = ENOMEM;
  bool written =
      !note->failed && write_record(file, (header){.kind = kind, .bytes = note->length}, note->data);
  buffer_free(note);
  return written;
}

bool journal_write_start(int file, const journal_start *start) {
  buffer note = {0};
  buffer_add(&note, "{");
  json_string(&note, "node", start->node);
  json_number(&note, "slurm_id", (double)start->slurm_id);
  json_number(&note, "history_rows", (double)start->history_rows);
  json_number(&note, "snapshots", (double)start->snapshots);
  json_number(&note, "snapshot_values", (double)start->snapshot_values);
  return write_note(file, RECORD_START, &note);
}

bool journal_write_progress(int file, double progress, double seconds_left) {
  buffer note = {0};
  buffer_add(&note, "{");
  json_number(&note, "progress", progress);
  json_number(&note, "seconds_left", seconds_left);
  return write_note(file, RECORD_PROGRESS, &note);
}

bool journal_write_ending(int file, const ending *end) {
  buffer note = {0};
  buffer_add(&note, "{");
  json_string(&note, "status", status_names[end->status]);
  json_string(&note, "message", end->message);
  json_raw(&note, "summary", end->summary);
  json_raw(&note, "provenance", end->provenance);
  json_raw(&note, "warnings", end->warnings);
  json_number(&note, "progress", end->progress);
  return write_note(file, RECORD_ENDING, &note) && (fsync(file) == 0 || errno == EINVAL);
}

static bool read_payload(int file, off_t offset, const header *head, void *data) {
  return pread(file, data, head->bytes, offset) == (ssize_t)head->bytes &&
         journal_checksum(data, head->bytes) == head->checksum;
}

static bool read_chunk(int file, off_t offset, const header *head, journal_record *record) {
  if (head->series >= SERIES_INITIAL || decode_columns(head->columns) > FL_MAX_COLUMNS || head->count == 0 ||
      head->count > head->bytes)
    return false;
  chunk *rows = chunk_new((series_id)head->series, decode_columns(head->columns), head->first, head->count);
  if (rows && chunk_bytes(rows) == head->bytes && read_payload(file, offset, head, rows->values))
    record->rows = rows;
  else
    free(rows);
  return record->rows != NULL;
}

static char *print_member(const cJSON *note, const char *key) {
  const cJSON *value = json_get(note, key);
  return cJSON_IsObject(value) || cJSON_IsArray(value) ? json_print(value) : NULL;
}

/* A member that the note lacks, as those of older versions may, counts as "" or 0. */
static const char *text_member(const cJSON *note, const char *key) {
  const char *text = cJSON_GetStringValue(json_get(note, key));
  return text ? text : "";
}

static size_t count_member(const cJSON *note, const char *key) {
  return (size_t)fmax(0, cJSON_GetNumberValue(json_get(note, key)));
}

static journal_start read_start(const cJSON *note) {
  journal_start start = {.slurm_id = (int64_t)count_member(note, "slurm_id"),
                         .history_rows = count_member(note, "history_rows"),
                         .snapshots = count_member(note, "snapshots"),
                         .snapshot_values = count_member(note, "snapshot_values")};
  snprintf(start.node, sizeof start.node, "%s", text_member(note, "node"));
  return start;
}

static bool read_ending(const cJSON *note, ending *end) {
  job_status status = status_named(text_member(note, "status"));
  if (status == STATUS_COUNT || !has_ended(status)) return false;
  const char *message = text_member(note, "message");
  *end = (ending){.status = status,
                  .message = *message ? strdup(message) : NULL,
                  .summary = print_member(note, "summary"),
                  .provenance = print_member(note, "provenance"),
                  .warnings = print_member(note, "warnings"),
                  .progress = cJSON_GetNumberValue(json_get(note, "progress"))};
  return true;
}

static bool read_note(const cJSON *note, journal_record *record) {
  if (!note) return false;
  if (record->kind == RECORD_ENDING) return read_ending(note, &record->ending);
  if (record->kind == RECORD_START) {
    record->start = read_start(note);
  } else {
    record->progress = cJSON_GetNumberValue(json_get(note, "progress"));
    record->seconds_left = cJSON_GetNumberValue(json_get(note, "seconds_left"));
  }
  return true;
}

bool journal_read(int file, off_t *offset, journal_record *record) {
  header head;
  if (pread(file, &head, sizeof head, *offset) != sizeof head || head.magic != MAGIC ||
      head.kind > RECORD_ENDING || head.bytes > LARGEST_RECORD)
    return false;
  *record = (journal_record){.kind = (record_kind)head.kind};
  off_t payload = *offset + (off_t)sizeof head;
  bool whole = false;
  if (head.kind == RECORD_CHUNK) {
    whole = read_chunk(file, payload, &head, record);
  } else {
    char *text = calloc(head.bytes + 1, 1);
    cJSON *note = text && read_payload(file, payload, &head, text) ? json_parse(text) : NULL;
    whole = read_note(note, record);
    cJSON_Delete(note);
    free(text);
  }
  if (whole) *offset = payload + (off_t)head.bytes;
  return whole;
}
