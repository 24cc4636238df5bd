/* Command-line words that come from files. */
#pragma once

#include "rewriter/support.h"

/* Appends `word`; or, if it is @FILE and the file can be read, the words in the file, quoted as for gcc. */
void append_expanded(word_list *words, const char *word);

/* Appends each line of a file as one word. A missing file has none. */
void append_lines(word_list *words, const char *path);

void append_all(word_list *words, const word_list *more);

#define APPEND_WORDS(command, ...)                                                                                     \
	append_all(command, &(word_list){(const char *[]){__VA_ARGS__},                                                \
	                                 .count = sizeof((const char *[]){__VA_ARGS__}) / sizeof(const char *)})
