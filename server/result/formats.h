/* Writes a view in each format. The view must outlive the stream. */
#ifndef RESULT_FORMATS_H
#define RESULT_FORMATS_H

#include "server/result/stream.h"

/* An object, as the member `key`, or bare if that is NULL. */
void write_json(stream *out, const char *key, const view *table);
/* The member "mesh", which lets a state be read without its spec. */
void write_mesh(buffer *out, const fl_problem *problem);

void write_csv(stream *out, const view *table);
void write_npy(stream *out, const view *table);

/* One frame of a view that has its positions, as a file for ParaView. Returns its length in bytes. */
size_t write_vtu(stream *out, const view *table, size_t frame, double t);
/* A tar archive with such a file for each snapshot, and a .pvd file that lists them with their times. */
bool write_vtu_series(stream *out, const view *table);

#endif
