/* The characters and prefixes that other languages and typeset text use, as tables for the lexer. */
#ifndef FL_SPELLINGS_H
#define FL_SPELLINGS_H

typedef struct {
  const char *typed, *plain;
} fl_spelling;

/* Each list ends with a NULL `typed`. The first entry that matches counts. */
extern const fl_spelling fl_blanks[], fl_symbols[], fl_letters[], fl_superscripts[];

/* The entry with which `text` starts, or NULL. */
const fl_spelling *fl_match_spelling(const fl_spelling *list, const char *text);

/* For a module's name: "np", "math", "Base" or "std" for the libraries of NumPy, Python, Julia and C++, and
 * "" for another known one. NULL if it is not known. */
const char *fl_module(const char *name);

#endif
