#include "study/figure.h"

#include "study/files.h"
#include "study/process.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { FONT_SIZE = 14 };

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
	        "set terminal svg size %d,%d dynamic noenhanced font 'Helvetica,%d' background 'white' name "
	        "'figure%zu'\n%sacross(x) = x / %d.0\ndown(y) = 1 - y / %d.0\n",
	        FIGURE_WIDTH, height, FONT_SIZE, figures->count, style, FIGURE_WIDTH, height);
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

static size_t character_size(const char *text)
{
	size_t size = 1;
	while(size < 4 && (text[size] & 0xc0) == 0x80)
		size++;
	return size;
}

/* Helvetica's widths, rounded up. The scripts of East Asia take three bytes, and emoji four. */
static double character_width(const char *text)
{
	static const double by_size[] = {0.57, 0.8, 1.05, 1.3};
	if(strchr(" ijlft.,:;!|'/\\I[]()-r", *text))
		return 0.34 * FONT_SIZE;
	if(strchr("mwMW@%", *text))
		return 1.02 * FONT_SIZE;
	if(isupper((unsigned char)*text) || strchr("&=+<>~", *text))
		return 0.78 * FONT_SIZE;
	return by_size[character_size(text) - 1] * FONT_SIZE;
}

double figure_text_width(const char *text)
{
	double width = 0;
	for(; *text; text += character_size(text))
		width += character_width(text);
	return width;
}

/* A line ends after a separator, unless that would leave most of it empty. */
static size_t line_size(const char *text, double width)
{
	size_t size = 0, separated = 0;
	for(double used = 0; text[size]; size += character_size(text + size)) {
		used += character_width(text + size);
		if(used > width && size)
			return separated ? separated : size;
		if(strchr(" ,;/-_", text[size]) && used > width / 3)
			separated = size + character_size(text + size);
	}
	return size;
}

word_list figure_wrap(const char *text, double width)
{
	word_list lines = {0};
	do {
		const size_t size = line_size(text, width);
		APPEND(lines, text_of("%.*s", (int)size, text));
		text += size;
	} while(*text);
	return lines;
}

/* Labels and not tics, since gnuplot reads a tic as a format. */
void figure_put_lines(FILE *script, const word_list *lines, double x, double y, const char *options)
{
	for(size_t i = 0; i < lines->count; i++)
		fprintf(script, "set label %s at screen across(%.1f), screen down(%.1f) %s\n",
		        figure_text(lines->items[i]), x, y + FIGURE_LINE_HEIGHT * (double)i, options);
}

/* gnuplot substitutes backticks and macros before it reads octal escapes. */
char *figure_text(const char *text)
{
	byte_list quoted = {0};
	append_bytes(&quoted, "\"", 1);
	for(; *text; text++) {
		const unsigned char byte = iscntrl((unsigned char)*text) ? ' ' : *text;
		if(isalnum(byte) || strchr(" =,.-_/()", byte))
			append_bytes(&quoted, &byte, 1);
		else
			append_bytes(&quoted, text_of("\\%03o", byte), 4);
	}
	append_text(&quoted, "\"");
	return (char *)quoted.items;
}
