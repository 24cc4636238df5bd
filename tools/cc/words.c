#include "cc/words.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { DEEPEST_NESTING = 32 };

/* Returns NULL at the end of the file. */
static const char *read_word(FILE *file)
{
	int next, quote = 0;
	while(isspace(next = getc(file)))
		continue;
	if(next == EOF)
		return NULL;

	byte_list word = {0};
	for(; next != EOF && (quote || !isspace(next)); next = getc(file)) {
		if(quote ? next == quote : next == '"' || next == '\'')
			quote = quote ? 0 : next;
		else if(next != '\\' || (next = getc(file)) != EOF)
			APPEND(word, next);
	}
	APPEND(word, 0);
	return (const char *)word.items;
}

static void expand(word_list *words, const char *word, unsigned depth)
{
	FILE *file = *word == '@' ? fopen(word + 1, "re") : NULL;
	if(!file) {
		APPEND(*words, word);
		return;
	}
	if(depth == DEEPEST_NESTING)
		fail("%s includes itself", word);
	for(const char *inner; (inner = read_word(file));)
		expand(words, inner, depth + 1);
	fclose(file);
}

void append_expanded(word_list *words, const char *word)
{
	expand(words, word, 0);
}

void append_lines(word_list *words, const char *path)
{
	FILE *file = fopen(path, "re");
	if(!file)
		return;
	for(char *line; fscanf(file, " %m[^\n]", &line) == 1;)
		APPEND(*words, line);
	fclose(file);
}

void append_all(word_list *words, const word_list *more)
{
	foreach(word, *more)
		APPEND(*words, *word);
}
