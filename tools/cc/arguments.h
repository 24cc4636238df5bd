/* The command line of rewarp-cc, sorted by the stage that needs each word.
 *
 * A link has three stages. Each source is compiled. The merge joins the results with the objects and static archives
 * into one object. The final link joins that, rewritten, with the runtime and the shared libraries. If
 * the merged object proves to be no model, the plain link takes the place of the final one.
 */
#pragma once

#include "cc/interfaces.h"

struct source {
	const char *language; /* as for -x */
	bool is_cxx;
	size_t merge_index, plain_index; /* where its path stands among the words of the merge and of the plain link */
};

struct arguments {
	const char *root; /* the folder that holds bin, include and lib */
	const struct interface *interface;
	const char *compiler, *output;
	word_list assumed_pure;
	bool wants_help, wants_version;
	bool links; /* otherwise the compiler does all the work */
	bool has_inputs, is_static, is_shared, chooses_placement, names_output;
	bool is_cxx; /* the compiler is one for C++ */
	bool has_cxx_inputs, uses_cxx_library, wants_static_cxx_library;
	const char *cxx_archive;                   /* libstdc++.a, if the command line leads to it */
	word_list system_folders, library_folders; /* the second with those of -L */
	word_list shared_libraries;                /* their paths, other than the system's */
	word_list all;                             /* without the flags of rewarp-cc itself */
	word_list compile, merge, final_link, plain_link;
	LIST(struct source) sources;
};

/* Exits with status 2 if the command line is wrong. */
struct arguments arguments_parse(int count, char **words);

_Noreturn void wrong_usage(const char *message);
