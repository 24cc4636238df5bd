#include "study/html.h"

#include <ctype.h>
#include <string.h>

static const char head[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n";

static const char style[] =
    "<style>\n"
    "body { font: 15px/1.5 Helvetica, Arial, sans-serif; color: #1a1a1a; background: white; max-width: 900px;\n"
    "       margin: 2em auto; padding: 0 1em }\n"
    "h2 { font-size: 1.15em; margin: 2em 0 0.4em }\n"
    "pre { background: #f4f4f4; padding: 0.6em 0.8em; white-space: pre-wrap }\n"
    "pre, li, p, h2, figcaption { overflow-wrap: anywhere }\n"
    ".wide { overflow-x: auto }\n"
    "table { border-collapse: collapse; width: 100%; font-size: 0.92em; border-block: 2px solid }\n"
    "th { border-bottom: 1px solid; vertical-align: bottom }\n"
    "th, td { padding: 0.25em 0.45em; text-align: right;\n"
    "         font-variant-numeric: tabular-nums }\n"
    "td { vertical-align: baseline }\n"
    "td:not(:last-child) { white-space: nowrap }\n"
    "tr > :last-child { text-align: left; min-width: 9em }\n"
    "tr > .setting { text-align: left }\n"
    "tr > .setting.long { white-space: normal; overflow-wrap: anywhere; min-width: 8em }\n"
    "figure { margin: 0; break-inside: avoid }\n"
    "figcaption, .note { color: #555; font-size: 0.92em }\n"
    "@media print { .links { display: none } }\n"
    ".problem { border-left: 4px solid #d55e00; background: #fdf1e7; padding: 0.1em 1em; margin: 1em 0 }\n"
    "</style>\n";

struct html html_begin(const char *path, const char *title)
{
	const struct draft draft = draft_open(path);
	struct html page = {.stream = draft.stream, .draft = draft};
	fputs(head, page.stream);
	html_element(&page, "title", title);
	fputs(style, page.stream);
	html_element(&page, "h1", title);
	return page;
}

void html_end(struct html *page)
{
	fputs("</html>\n", page->stream);
	draft_publish(&page->draft);
}

void html_text(struct html *page, const char *text)
{
	for(; *text; text++) {
		if(strchr("<>&\"'", *text))
			fprintf(page->stream, "&#%d;", *text);
		else
			fputc(*text, page->stream);
	}
}

void html_element(struct html *page, const char *tag, const char *text)
{
	fprintf(page->stream, "<%s>", tag);
	html_text(page, text);
	fprintf(page->stream, "</%s>\n", tag);
}

static void put_download(FILE *page, const char *label, const char *file, const char *type, const char *content)
{
	fprintf(page, " <a download=\"%s\" href=\"data:%s,", file, type);
	for(; *content; content++) {
		const unsigned char byte = *content;
		if(isalnum(byte) || strchr(".,-_=/:()", byte))
			fputc(byte, page);
		else
			fprintf(page, "%%%02X", byte);
	}
	fprintf(page, "\">%s</a>", label);
}

void html_figure(struct html *page, const struct figure *figure)
{
	const size_t number = ++page->figure_count;
	fputs("<figure>", page->stream);
	html_element(page, "h2", figure->title);
	fprintf(page->stream, "%s<figcaption>Figure %zu. ", figure->svg, number);
	html_text(page, figure->caption);
	fputs(" <span class=\"links\">Save as", page->stream);
	put_download(page->stream, "SVG", text_of("figure-%zu.svg", number), "image/svg+xml", figure->svg);
	fputs(" or as a", page->stream);
	put_download(page->stream, "gnuplot script", text_of("figure-%zu.gp", number), "text/plain", figure->script);
	fputs(".</span></figcaption></figure>\n", page->stream);
}

void html_records(struct html *page, const record_list *records)
{
	foreach(record, *records) {
		html_element(page, "pre", record->command);
		fputs("<p class=\"note\">", page->stream);
		html_text(page, record->runs ? text_of("%s. ", record->runs) : "");
		html_text(page, record->processor
		                    ? text_of("Processor: %s. Rewarp %s.", record->processor, record->version)
		                    : "This is the model's command. The study's, the processor and the version of "
		                      "Rewarp were not recorded.");
		fputs("</p>\n", page->stream);
	}
}
