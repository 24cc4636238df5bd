/* rewarp report: draws a study's page from saved statistics. */
#include "rewarp/commands.h"
#include "study/page.h"

#include <argp.h>
#include <sys/stat.h>

enum { OUT = 256 };

struct request {
	word_list paths;
	const char *page;
};

static const struct argp_option options[] = {
    {"out", OUT, "FILE", 0, "Where to write the page (default: report.html, inside DIR if only one is given)", 0},
    {0},
};

static error_t take_option(int key, char *value, struct argp_state *state)
{
	struct request *request = state->input;
	if(key == OUT)
		request->page = value;
	else if(key == ARGP_KEY_ARG)
		APPEND(request->paths, value);
	else if(key == ARGP_KEY_NO_ARGS)
		argp_error(state, "name a study's directory, or files that --stats-json wrote");
	else
		return ARGP_ERR_UNKNOWN;
	return 0;
}

static const char *usual_page(const word_list *paths)
{
	struct stat status;
	const bool one_directory = paths->count == 1 && !stat(paths->items[0], &status) && S_ISDIR(status.st_mode);
	return one_directory ? text_of("%s/report.html", paths->items[0]) : "report.html";
}

int report_command(int count, char **words)
{
	static const struct argp parser = {
	    .options = options,
	    .parser = take_option,
	    .args_doc = "DIR|FILE...",
	    .doc = "Draws one page of tables and plots from studies, or from files that --stats-json wrote.",
	};
	struct request request = {0};
	argp_err_exit_status = WRONG_USAGE;
	words[0] = text_of("rewarp report");
	argp_parse(&parser, count, words, 0, NULL, &request);

	const struct results results = results_load(&request.paths);
	const char *page = request.page ? request.page : usual_page(&request.paths);
	page_write(&results, page);
	printf("Wrote %s\n", page);
	return 0;
}
