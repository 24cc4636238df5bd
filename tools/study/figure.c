#include "study/figure.h"

#include "study/files.h"
#include "study/process.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { WIDTH = 860, LONGEST_TEXT = 64 };

/* The first eight colours are Okabe and Ito's, which the colour-blind can tell apart. */
static const char style[] = "set encoding utf8\n"
                            "set linetype 1 lc rgb '#0072b2' lw 2 pt 7\n"
                            "set linetype 2 lc rgb '#d55e00' lw 2 pt 5 dt (8,4)\n"
                            "set linetype 3 lc rgb '#009e73' lw 2 pt 9 dt (2,3)\n"
                            "set linetype 4 lc rgb '#cc79a7' lw 2 pt 13 dt (10,3,2,3)\n"
                            "set linetype 5 lc rgb '#e69f00' lw 2 pt 11\n"
                            "set linetype 6 lc rgb '#56b4e9' lw 2 pt 6 dt (8,4)\n"
                            "set linetype 7 lc rgb '#999999' lw 2 pt 4 dt (2,3)\n"
                            "set linetype 8 lc rgb '#000000' lw 2 pt 8 dt (10,3,2,3)\n"
                            "set linetype 9 lc rgb '#882255' lw 2 pt 12\n"
                            "set linetype 10 lc rgb '#999933' lw 2 pt 10 dt (8,4)\n"
                            "set border 3 lw 1\n"
                            "set tics nomirror out scale 0.6\n"
                            "set style line 100 lc rgb '#dddddd' lw 1 dt solid\n"
                            "set rmargin 4\n";

FILE *figure_begin(figure_list *figures, const char *title, const char *caption, int height)
{
	struct figure *figure = allocate(1, sizeof *figure);
	*figure = (struct figure){.title = title, .caption = caption};
	APPEND(*figures, figure);
	FILE *script = open_memstream(&figure->script, &figure->script_size);
	if(!script)
		fail("out of memory");
	fprintf(script,
	        "set terminal svg size %d,%d dynamic noenhanced font 'Helvetica,14' background 'white' name "
	        "'figure%zu'\n%s",
	        WIDTH, height, figures->count, style);
	return script;
}

static FILE *scratch_file(void)
{
	FILE *stream = tmpfile();
	if(!stream)
		fail("cannot create a temporary file: %s", strerror(errno));
	return stream;
}

void figure_end(figure_list *figures, FILE *script)
{
	struct figure *figure = figures->items[figures->count - 1];
	fclose(script);
	const struct process gnuplot = {
	    .words = (const char *[]){"gnuplot", "--default-settings", NULL},
	    .environment = (const char *const *)environ,
	    .input = scratch_file(),
	    .output = scratch_file(),
	    .errors = scratch_file(),
	};
	fputs(figure->script, gnuplot.input);
	rewind(gnuplot.input);

	const struct process_end end = process_run(&gnuplot);
	if(end.how == NOT_STARTED)
		fail("cannot run gnuplot: %s; install it, then draw the page with `rewarp report`", strerror(end.code));
	figure->svg = strstr(read_stream(gnuplot.output), "<svg");
	if(end.how != EXITED || end.code || !figure->svg)
		fail("gnuplot did not draw '%s': %s", figure->title, read_stream(gnuplot.errors));
	fclose(gnuplot.input);
	fclose(gnuplot.output);
	fclose(gnuplot.errors);
}

static bool continues_a_character(char byte)
{
	return (byte & 0xc0) == 0x80;
}

static const char *shortened(const char *text)
{
	if(strlen(text) <= LONGEST_TEXT)
		return text;
	int head = LONGEST_TEXT / 2 - 2;
	while(head && continues_a_character(text[head]))
		head--;
	const char *tail = text + strlen(text) - LONGEST_TEXT / 2 + 1;
	while(continues_a_character(*tail))
		tail++;
	return text_of("%.*s...%s", head, text, tail);
}

int figure_text_width(const char *text)
{
	int width = 0;
	for(text = shortened(text); *text; text++)
		width += !continues_a_character(*text);
	return width;
}

/* gnuplot substitutes backticks and macros before it reads octal escapes. */
char *figure_text(const char *text)
{
	byte_list quoted = {0};
	append_bytes(&quoted, "\"", 1);
	for(text = shortened(text); *text; text++) {
		const unsigned char byte = iscntrl((unsigned char)*text) ? ' ' : *text;
		if(isalnum(byte) || strchr(" =,.-_/()", byte))
			append_bytes(&quoted, &byte, 1);
		else
			append_bytes(&quoted, text_of("\\%03o", byte), 4);
	}
	append_text(&quoted, "\"");
	return (char *)quoted.items;
}
