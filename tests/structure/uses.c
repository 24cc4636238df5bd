#include "uses.h"

#include "support/simulation.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <unistd.h>

static void add(struct uses *uses, const char *user, const char *used, const char *means)
{
	uses->all = reallocarray(uses->all, uses->count + 1, sizeof *uses->all);
	cr_assert(uses->all);
	uses->all[uses->count++] = (struct use){strdup(user), strdup(used), strdup(means)};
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

void add_includes(struct uses *uses)
{
	char top[4096], file[256], name[256];
	cr_assert(chdir(SOURCE_DIR) == 0 && getcwd(top, sizeof top));
	const struct outcome found =
	    shell("grep -rE --include='*.[chS]' '^# *include' src modules tools include examples");
	for(char *line = strtok(found.out, "\n"); line; line = strtok(NULL, "\n")) {
		cr_assert(sscanf(line, "%255[^:]:# include %*[\"<]%255[^\">]", file, name) == 2, "cannot read %s",
		          line);
		char *header = resolve(file, name);
		if(header)
			add(uses, file, header + strlen(top) + 1, name);
		free(header);
	}
}

/* Each has a source for its `user`, and a symbol for its `means`. CMake compiles the source A/B into
 * A/CMakeFiles/TARGET.dir/B.o, with "./" before B in some generators. */
static struct uses list_symbols(const char *kind)
{
	const struct outcome found = shell("xargs -d '\\n' nm -P -A -g %s < '" OBJECT_LIST "'", kind);
	expect_status(&found, 0);
	struct uses symbols = {0};
	for(char *line = strtok(found.out, "\n"); line; line = strtok(NULL, "\n")) {
		char folder[64], object[128], symbol[128], source[256];
		cr_assert(sscanf(line + strlen(BUILD_DIR), "/src/%63[^/]/CMakeFiles/%*[^/]/%127[^:]: %127s", folder,
		                 object, symbol) == 3,
		          "cannot read %s", line);
		const char *name = strncmp(object, "./", 2) == 0 ? object + 2 : object;
		snprintf(source, sizeof source, "src/%s/%.*s", folder, (int)(strlen(name) - strlen(".o")), name);
		add(&symbols, source, "", symbol);
	}
	return symbols;
}

void add_symbols(struct uses *uses)
{
	const struct uses defined = list_symbols("--defined-only"), wanted = list_symbols("--undefined-only");
	for(const struct use *want = wanted.all; want < wanted.all + wanted.count; want++)
		for(const struct use *definition = defined.all; definition < defined.all + defined.count; definition++)
			if(strcmp(want->means, definition->means) == 0)
				add(uses, want->user, definition->user, want->means);
	free(defined.all);
	free(wanted.all);
}
