/* A figure: a gnuplot script, data included, and the SVG that gnuplot draws from it.
 *
 * Text from outside must enter a script through `figure_text`, so that gnuplot neither runs nor formats it.
 */
#pragma once

#include "rewriter/support.h"

#include <stdio.h>

enum { FIGURE_STYLES = 10 }; /* the line types from 1 on differ in colour, dash and point, and survive grey print */

struct figure {
	const char *title, *caption;
	char *script, *svg;
	size_t script_size;
};

typedef LIST(struct figure *) figure_list;

/* Adds a figure and returns the stream that takes the rest of its script. Sizes are in pixels. */
FILE *figure_begin(figure_list *figures, const char *title, const char *caption, int height);

/* Closes the script of the last figure and draws it. Ends the process if gnuplot is missing or fails. */
void figure_end(figure_list *figures, FILE *script);

/* A gnuplot string constant. A long text loses its middle. */
char *figure_text(const char *text);

/* The characters that `figure_text` shows. */
int figure_text_width(const char *text);
