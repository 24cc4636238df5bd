/* What every page is made of. A page is one HTML file that has no script and refers to no other file.
 *
 * Every text that these functions take stays text. Markup of the caller's own goes to `stream`.
 */
#pragma once

#include "study/figure.h"
#include "study/files.h"
#include "study/record.h"

struct html {
	FILE *stream;
	struct draft draft;
	size_t figure_count;
};

/* The title is also the first heading. The file appears, whole, at `html_end`. */
struct html html_begin(const char *path, const char *title);
void html_end(struct html *page);

void html_text(struct html *page, const char *text);

/* A whole element, such as "h2" or "p", that holds only this text. */
void html_element(struct html *page, const char *tag, const char *text);

/* With its title, the page's next number, its caption and its download links. The figures of a page must come from one
 * `figure_list`, which keeps the names inside their SVG apart. */
void html_figure(struct html *page, const struct figure *figure);

/* The command, the processor and the version of each record. */
void html_records(struct html *page, const record_list *records);
