/* The program opens OpenBLAS itself when the core first calls it, in place of linking with it. As OpenBLAS is
 * loaded it starts threads and maps memory for each, which only its environment variables prevent. Its
 * results vary with its thread count, and where it cannot map memory it tries for ever. */
#ifndef CLI_OPENBLAS_H
#define CLI_OPENBLAS_H

/* Opens it with one thread, or exits with a message. A server calls this as it starts. */
void require_openblas(void);

#endif
