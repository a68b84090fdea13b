#include "server/cli/flags.h"

#include "server/base/number.h"
#include "server/spec/section.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_FLAGS = 32 };

typedef struct {
  const char *suffix;
  double factor;
} unit;

static const unit no_units[] = {{"", 1}, {0}};
static const unit time_units[] = {{"", 1}, {"s", 1}, {"m", 60}, {"min", 60}, {"h", 3600}, {"d", 86400}, {0}};
static const unit size_units[] = {{"", 1},         {"K", 0x1p10},
                                  {"M", 0x1p20},   {"G", 0x1p30},
                                  {"T", 0x1p40},   {"KiB", 0x1p10},
                                  {"MiB", 0x1p20}, {"GiB", 0x1p30},
                                  {"TiB", 0x1p40}, {"kB", 1e3},
                                  {"MB", 1e6},     {"GB", 1e9},
                                  {"TB", 1e12},    {0}};

int complain(int status, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  fputs("fluxlab: ", stderr);
  vfprintf(stderr, format, arguments);
  fputc('\n', stderr);
  va_end(arguments);
  return status;
}

static void print_help(const command_line *command) {
  printf("Usage: fluxlab %s [FLAGS]%s%s\n\n%s\n\n", command->name, *command->operands ? " " : "",
         command->operands, command->purpose);
  for (const flag *option = command->flags; option->name; option++) {
    int width = option->letter ? printf("  -%c, ", option->letter) : printf("  ");
    width += printf("--%s %s", option->name, option->argument ? option->argument : "");
    printf("%*s%s\n", width < 30 ? 30 - width : 1, "", option->help);
  }
}

static double parse_amount(const char *text, const unit *units) {
  char *suffix = NULL;
  double number = strtod(text, &suffix);
  for (; suffix != text && units->suffix; units++)
    if (strcasecmp(suffix, units->suffix) == 0) return number * units->factor;
  return NAN;
}

static void set_amount(const flag *option, const char *text) {
  bool whole = option->kind == FLAG_COUNT;
  double value = parse_amount(text, whole                          ? no_units
                                    : option->kind == FLAG_SECONDS ? time_units
                                                                   : size_units);
  if (whole && value >= option->least && value <= option->most && value == floor(value))
    *(int *)option->value = (int)value;
  else if (!whole && value >= option->least && isfinite(value))
    *(double *)option->value = value;
  else if (whole)
    exit(complain(EXIT_USAGE, "--%s: found \"%s\"; expected a whole number from %.0f to %.0f", option->name,
                  text, option->least, option->most));
  else
    exit(complain(EXIT_USAGE, "--%s: found \"%s\"; expected %s, at least %s", option->name, text,
                  option->kind == FLAG_SECONDS ? "a time such as 90, 15m, 2h or 7d"
                                               : "a size such as 500M or 8G",
                  (option->kind == FLAG_SECONDS ? duration_text : bytes_text)(option->least).text));
}

static void set_value(const flag *option, char *text) {
  if (option->kind == FLAG_TEXT) {
    if (!*text)
      exit(complain(EXIT_USAGE, "--%s: found nothing; expected %s", option->name, option->argument));
    *(const char **)option->value = text;
  } else if (option->kind == FLAG_CHOICE) {
    int choice = match_name(text, option->choices);
    if (choice == NO_CHOICE)
      exit(complain(EXIT_USAGE, "--%s: found \"%s\"; expected %s", option->name, text,
                    list_names(option->choices, "or").text));
    *(int *)option->value = choice;
  } else {
    set_amount(option, text);
  }
}

/* `word` is without any "=value". */
static const flag *find_flag(const command_line *command, const char *word) {
  const char *names[MOST_FLAGS + 1] = {0}, *name = word + strspn(word, "-");
  for (int i = 0; i < MOST_FLAGS && command->flags[i].name; i++) {
    const flag *option = &command->flags[i];
    if (word[1] == '-' ? strcmp(word + 2, option->name) == 0 : word[1] == option->letter && !word[2])
      return option;
    names[i] = option->name;
  }
  const char *nearest = fl_nearest_name(name, names);
  if (nearest) exit(complain(EXIT_USAGE, "unknown flag %s; did you mean --%s?", word, nearest));
  exit(complain(EXIT_USAGE, "unknown flag %s; fluxlab %s --help lists them", word, command->name));
}

char **parse_command_line(const command_line *command, int argc, char **argv) {
  int operands = 0;
  bool flags_ended = false;
  for (int i = 1; i < argc; i++) {
    char *word = argv[i];
    if (flags_ended || word[0] != '-' || !word[1]) {
      argv[operands++] = word;
    } else if (strcmp(word, "--") == 0) {
      flags_ended = true;
    } else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
      print_help(command);
      exit(EXIT_SUCCESS);
    } else {
      char *value = word, *name = strsep(&value, "=");
      const flag *option = find_flag(command, name);
      if (option->kind == FLAG_SWITCH && value) exit(complain(EXIT_USAGE, "%s takes no value", name));
      if (option->kind != FLAG_SWITCH && !value && i + 1 == argc)
        exit(complain(EXIT_USAGE, "%s needs %s", name, option->argument));
      if (option->kind == FLAG_SWITCH)
        *(bool *)option->value = true;
      else
        set_value(option, value ? value : argv[++i]);
    }
  }
  if (operands < command->fewest_operands || operands > command->most_operands)
    exit(complain(EXIT_USAGE, "too %s arguments; usage: fluxlab %s [FLAGS] %s",
                  operands > command->most_operands ? "many" : "few", command->name, command->operands));
  argv[operands] = NULL;
  return argv;
}
