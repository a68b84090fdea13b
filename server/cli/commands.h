/* Each command takes the arguments from its own name on, and returns the exit code. */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "core/fluxlab.h"

int command_run(int argc, char **argv);
int command_serve(int argc, char **argv);
int command_user(int argc, char **argv);
int command_backup(int argc, char **argv);
int command_submit(int argc, char **argv);
int command_jobs(int argc, char **argv);
int command_get(int argc, char **argv);
int command_cancel(int argc, char **argv);

#define DEFAULT_DATABASE "fluxlab.db"
enum { MOST_THREADS = 1024 };

/* The best instruction set that FLUXLAB_ISA allows. Exits if that names none. */
fl_isa chosen_isa(void);
/* The fast paths that FLUXLAB_WITHOUT names, as bits. Exits if it names anything else. */
unsigned forbidden_paths(void);
/* The cores that this process may use. */
int available_cores(void);
/* The bytes of the machine, or of the container that it is in. */
double available_memory(void);

#endif
