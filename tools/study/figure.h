/* A figure: a gnuplot script, data included, and the SVG that gnuplot draws from it.
 *
 * Text from outside must enter a script through `figure_text`, so that gnuplot neither runs nor formats it.
 */
#pragma once

#include "rewriter/support.h"

#include <stdio.h>

enum { FIGURE_STYLES = 10 }; /* the line types from 1 on differ in colour, dash and point, and survive grey print */
enum { FIGURE_WIDTH = 860, FIGURE_LINE_HEIGHT = 17 };

/* The options of a label that heads others. */
#define FIGURE_HEADING "font 'Helvetica Italic,14' textcolor rgb '#555555'"

struct figure {
	const char *title, *caption;
	char *script, *svg;
	size_t script_size;
};

typedef LIST(struct figure *) figure_list;

/* Adds a figure and returns the stream that takes the rest of its script. Sizes are in pixels. In the script, `across`
 * and `down` turn pixels from the top left corner into screen coordinates. */
FILE *figure_begin(figure_list *figures, const char *title, const char *caption, int height);

/* Closes the script of the last figure and draws it. Ends the process if gnuplot is missing or fails. */
void figure_end(figure_list *figures, FILE *script);

/* A gnuplot string constant with the whole text, on one line. */
char *figure_text(const char *text);

/* In pixels. An estimate that errs on the wide side, since the viewer chooses the font. */
double figure_text_width(const char *text);

/* One line or more, which together are the whole text. Each fits the width, or is a single character. */
word_list figure_wrap(const char *text, double width);

/* Puts the lines below each other. The first starts at `x` and has its middle at `y`. `options` are a gnuplot label's.
 */
void figure_put_lines(FILE *script, const word_list *lines, double x, double y, const char *options);
