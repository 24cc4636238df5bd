/* The direction of dependencies, as #include lines and symbols show it. */
#include "uses.h"

#include <criterion/criterion.h>
#include <stdio.h>

/* The first folder that fits a file decides. Both columns are prefixes of paths. */
static const struct {
	const char *folder, *may_use[10];
} layers[] = {
    {"src/alloc/", {"src/alloc/"}},
    {"src/tracking/", {"src/tracking/", "src/alloc/"}},
    {"src/control/", {"src/control/"}},
    {"src/kernel/", {"src/"}},
    {"modules/state/",
     {"modules/state/", "modules/libc/allocation.h", "src/alloc/", "src/tracking/", "src/kernel/logs/logger.h"}},
    {"modules/libc/allocation_family.c", {"modules/libc/", "src/alloc/", "src/tracking/"}},
    /* These stand in for libc inside a handler, so they are the kernel's other half. */
    {"modules/libc/",
     {"modules/libc/", "src/alloc/", "src/tracking/", "src/kernel/model/", "src/kernel/sharing/", "src/kernel/saving/",
      "src/kernel/running.h", "src/kernel/settings/options.h"}},
    {"modules/models/", {"modules/models/"}},
    {"modules/",
     {"modules/", "src/kernel/kernel.h", "src/kernel/launch.h", "src/kernel/settings/options.h", "src/kernel/running.h",
      "src/alloc/compiler.h", "src/alloc/memory.h"}},
    /* The rewriter emits code for the card table and the model's image. */
    {"tools/",
     {"tools/", "src/alloc/compiler.h", "src/alloc/cards.h", "src/tracking/model_image.h", "src/tracking/access.h",
      "src/tracking/allowed.h", "src/tracking/operands.h", "src/tracking/sites.h", "src/tracking/traversal.h"}},
    {"include/", {"include/"}},
    {"examples/", {"examples/"}},
};

/* Each may use those before it. The files beside these folders may use them all. */
static const char *const kernel_folders[] = {"settings/", "report/", "events/",   "emulation/", "transport/", "model/",
                                             "sharing/",  "logs/",   "timewarp/", "saving/",    "barrier/"};

#define KERNEL "src/kernel/"

static bool starts_with(const char *text, const char *prefix)
{
	return strncmp(text, prefix, strlen(prefix)) == 0;
}

static size_t kernel_level(const char *file)
{
	const char *rest = file + strlen(KERNEL);
	size_t level = 0;
	while(level < sizeof kernel_folders / sizeof *kernel_folders && !starts_with(rest, kernel_folders[level]))
		level++;
	cr_assert(level < sizeof kernel_folders / sizeof *kernel_folders || !strchr(rest, '/'),
	          "%s is in a folder that has no place in the order", file);
	return level;
}

static bool is_in_kernel(const struct use *use)
{
	return starts_with(use->user, KERNEL) && starts_with(use->used, KERNEL);
}

static bool is_allowed(const struct use *use)
{
	if(is_in_kernel(use))
		return kernel_level(use->used) <= kernel_level(use->user);
	for(size_t i = 0; i < sizeof layers / sizeof *layers; i++) {
		if(!starts_with(use->user, layers[i].folder))
			continue;
		for(const char *const *allowed = layers[i].may_use; *allowed; allowed++)
			if(starts_with(use->used, *allowed))
				return true;
		break;
	}
	return false;
}

static void expect_all_allowed(void (*add_uses)(struct uses *uses))
{
	struct uses uses = {0};
	add_uses(&uses);
	for(const struct use *use = uses.all; use < uses.all + uses.count; use++)
		cr_expect(is_allowed(use), "%s must not use %s (%s)", use->user, use->used, use->means);
	cr_assert(uses.count > 100, "only %zu uses were found", uses.count);
	free(uses.all);
}

Test(structure, each_folder_includes_only_what_lies_below_it)
{
	expect_all_allowed(add_includes);
}

Test(structure, each_folder_of_the_engine_links_only_to_what_lies_below_it)
{
	expect_all_allowed(add_symbols);
}

/* A source and its header count as one. */
static bool are_one_module(const char *a, const char *b)
{
	return strlen(a) == strlen(b) && strncmp(a, b, strlen(a) - 1) == 0;
}

static bool is_between_two_others(const struct uses *uses, const struct use *use)
{
	bool is_used = false, leads_on = false;
	for(const struct use *other = uses->all; other < uses->all + uses->count; other++) {
		is_used |= are_one_module(other->used, use->user);
		leads_on |= are_one_module(other->user, use->used);
	}
	return is_used && leads_on;
}

/* Drops the uses at either end of a chain until none is left, or only circles are. */
Test(structure, no_files_of_the_kernel_use_each_other_in_a_circle)
{
	struct uses uses = {0};
	add_includes(&uses);
	add_symbols(&uses);
	for(size_t before = 0; uses.count != before;) {
		before = uses.count;
		for(size_t i = uses.count; i-- > 0;) {
			const struct use *use = &uses.all[i];
			if(!is_in_kernel(use) || are_one_module(use->user, use->used) ||
			   !is_between_two_others(&uses, use))
				uses.all[i] = uses.all[--uses.count];
		}
	}
	for(const struct use *use = uses.all; use < uses.all + uses.count; use++)
		cr_expect_fail("in a circle, %s uses %s (%s)", use->user, use->used, use->means);
	free(uses.all);
}
