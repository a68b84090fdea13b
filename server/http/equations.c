/* GET /equations: what each equation's descriptor in the core says, for clients that build specs. */
#include "server/http/routes.h"

static void write_names(buffer *out, const char *key, const char *const *names) {
  json_open(out, key, "[");
  for (; *names; names++) json_string(out, NULL, *names);
  buffer_add(out, "]");
}

/* Bit k of `fluxes` stands for the fl_flux k. */
static void write_fluxes(buffer *out, const char *key, unsigned fluxes) {
  json_open(out, key, "[");
  for (int kind = 0; fl_flux_names[kind]; kind++)
    if (fluxes >> kind & 1) json_string(out, NULL, fl_flux_names[kind]);
  buffer_add(out, "]");
}

static void write_variables(buffer *out, const fl_variables *variables) {
  json_open(out, NULL, "{");
  write_names(out, "conserved", variables->conserved);
  json_open(out, "further", "[");
  for (const fl_further_variable *further = variables->further; further->name; further++) {
    json_open(out, NULL, "{");
    json_string(out, "name", further->name);
    json_string(out, "formula", further->formula);
    json_string(out, "replaces", variables->conserved[further->replaces]);
    json_string(out, "inverse", further->inverse);
    buffer_add(out, "}");
  }
  buffer_add(out, "]}");
}

static void write_equation(buffer *out, const fl_equation *type) {
  json_open(out, NULL, "{");
  json_string(out, "type", type->name);
  json_bool(out, "system", type->is_system);
  json_bool(out, "typed", type->is_typed);
  json_bool(out, "bottom", type->has_bottom);
  json_bool(out, "walls", type->has_walls);
  if (type->constant.name) {
    json_open(out, "constant", "{");
    json_string(out, "name", type->constant.name);
    json_number(out, "default", type->constant.usual);
    json_bool(out, "per_axis", type->constant.per_axis);
    buffer_add(out, "}");
  }
  write_fluxes(out, "fluxes", type->fluxes);
  write_fluxes(out, "volume_fluxes", type->volume_fluxes);
  write_names(out, "positive", type->positive);
  json_open(out, "variables", "[");
  for (int a = 0; a < FL_MAX_AXES; a++) write_variables(out, &type->variables[a]);
  buffer_add(out, "]}");
}

void list_equations(request *in) {
  buffer out = {0};
  buffer_add(&out, "{\"equations\":[");
  for (int i = 0; fl_equation_at(i); i++) write_equation(&out, fl_equation_at(i));
  buffer_add(&out, "]}");
  reply_json(in, MHD_HTTP_OK, &out);
}
