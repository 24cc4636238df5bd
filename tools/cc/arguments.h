/* The command line of rewarp-cc, sorted by the stage that needs each word.
 *
 * A link has three stages. Each source is compiled. The merge joins the results with the objects and static archives
 * into one object. The final link joins that, rewritten, with the runtime and the shared libraries.
 */
#pragma once

#include "rewriter/support.h"

struct source {
	const char *language; /* as for -x */
	size_t merge_index;   /* where its path stands among the words of the merge */
};

struct arguments {
	const char *api, *compiler, *output;
	word_list assumed_pure;
	bool wants_help, wants_version;
	bool links; /* otherwise the compiler does all the work */
	bool has_inputs, is_static, chooses_placement, names_output;
	word_list system_folders;
	word_list all; /* without the flags of rewarp-cc itself */
	word_list compile, merge, final_link;
	LIST(struct source) sources;
};

/* Exits with status 2 if the command line is wrong. */
struct arguments arguments_parse(int count, char **words);
