/* The direction of dependencies between folders, as their #include lines show it. */
#include "support/simulation.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <unistd.h>

/* The first folder that fits a file decides. Both columns are prefixes of paths. */
static const struct {
	const char *folder, *may_use[8];
} layers[] = {
    {"src/alloc/", {"src/alloc/"}},
    {"src/tracking/", {"src/tracking/", "src/alloc/"}},
    {"src/control/", {"src/control/"}},
    {"src/kernel/", {"src/"}},
    {"modules/state/", {"modules/state/", "modules/libc/allocation.h", "src/alloc/", "src/tracking/", "src/control/"}},
    {"modules/libc/allocation_family.c", {"modules/libc/", "src/alloc/"}},
    /* These stand in for libc inside a handler, so they are the kernel's other half. */
    {"modules/libc/", {"modules/libc/", "src/alloc/", "src/kernel/handler.h", "src/kernel/running.h"}},
    {"modules/models/", {"modules/models/"}},
    {"modules/",
     {"modules/", "src/kernel/kernel.h", "src/kernel/options.h", "src/kernel/running.h", "src/alloc/compiler.h",
      "src/alloc/memory.h"}},
    /* The rewriter emits code for the card table and the model's image. */
    {"tools/", {"tools/", "src/alloc/compiler.h", "src/alloc/cards.h", "src/tracking/model_image.h"}},
    {"include/", {"include/"}},
    {"examples/", {"examples/"}},
};

static bool starts_with(const char *text, const char *prefix)
{
	return strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool may_use(const char *file, const char *header)
{
	for(size_t i = 0; i < sizeof layers / sizeof *layers; i++) {
		if(!starts_with(file, layers[i].folder))
			continue;
		for(const char *const *allowed = layers[i].may_use; *allowed; allowed++)
			if(starts_with(header, *allowed))
				return true;
		break;
	}
	return false;
}

/* The absolute path of a header, for the caller to free; or NULL if it is a public header or the system's. */
static char *resolve(const char *file, const char *name)
{
	const int folder_length = (int)(strrchr(file, '/') - file);
	char *beside;
	cr_assert(asprintf(&beside, "%.*s", folder_length, file) > 0);
	const char *const roots[] = {beside, "src", "modules", "tools", "tests"};
	char *found = NULL;
	for(size_t i = 0; !found && i < sizeof roots / sizeof *roots; i++) {
		char path[1024];
		snprintf(path, sizeof path, "%s/%s", roots[i], name);
		found = realpath(path, NULL);
	}
	free(beside);
	return found;
}

Test(structure, each_folder_includes_only_what_lies_below_it)
{
	char top[4096], file[256], name[256];
	cr_assert(chdir(SOURCE_DIR) == 0 && getcwd(top, sizeof top));
	const struct outcome found =
	    shell("grep -rE --include='*.[chS]' '^# *include' src modules tools include examples");
	unsigned checked = 0;
	for(char *line = strtok(found.out, "\n"); line; line = strtok(NULL, "\n")) {
		cr_assert(sscanf(line, "%255[^:]:# include %*[\"<]%255[^\">]", file, name) == 2, "cannot read %s",
		          line);
		char *header = resolve(file, name);
		if(header) {
			cr_expect(may_use(file, header + strlen(top) + 1), "%s must not include %s", file, name);
			checked++;
		}
		free(header);
	}
	cr_assert(checked > 100, "only %u includes were found", checked);
}
