#ifndef BASE_LOG_H
#define BASE_LOG_H

/* Writes one line with the time to stderr. Control characters are escaped, so users' text cannot forge lines.
 */
void log_line(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
