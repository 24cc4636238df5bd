/* Goes through every function that this machine's libc and libm export, as nm lists them. */
#include "effects.h"

#include "support/text.h"
#include "tracking/allowed.h"

#include <fnmatch.h>

static void list_exports(void)
{
	enter_scratch_folder();
	must("for file in libc.so.6 libm.so.6; do nm -D --defined-only $(cc -print-file-name=$file); done | "
	     "awk '$2 ~ /^[TWi]$/ && $3 ~ /@@GLIBC_[0-9]/ { sub(/@.*/, \"\", $3); print $3 }' > names && "
	     "nm $(cc -print-file-name=libc_nonshared.a) | awk '$2 ~ /^[TW]$/ { print $3 }' > static-names && "
	     "sort -u -o names names");
}

TestSuite(exports, .init = list_exports);

static void write_table(const char *files)
{
	must("(echo '.section .note.GNU-stack, \"\", @progbits; .section .data.rel.ro, \"aw\"; .globl table; table:'; "
	     "sort -u %s | sed 's/.*/.quad &, 1f; .pushsection .rodata; 1: .asciz \"&\"; .popsection/'; "
	     "echo '.quad 0, 0; .type table, @object; .size table, . - table') > table.s",
	     files);
}

static void expect_all_accounted_for(void)
{
	const struct outcome outcome = shell("./a.out --lp 1 --sequential");
	size_t count = 0, gated = 0;
	char name[100], place[16];
	int length;
	for(const char *line = outcome.out; sscanf(line, "%99s %15s%n", name, place, &length) == 2; line += length) {
		const struct allowed_group *group = allowed_group_of(name);
		const bool is_allowed = group && group->use != USE_REPLACED && *group->reason;
		cr_expect(is_allowed || strcmp(place, "direct") != 0, "%s has no gate, and no reason", name);
		cr_expect(!is_allowed || strcmp(place, "gated") != 0, "%s is allowed, but has a gate", name);
		gated += strcmp(place, "gated") == 0;
		count++;
	}
	cr_expect(count > 2500 && gated > 1000, "%zu functions, %zu with gates:\n%s", count, gated, outcome.err);
}

Test(exports, each_has_a_gate_or_a_replacement_or_a_reason_in_the_model)
{
	if(is_sanitized())
		cr_skip("a sanitizer's functions stand in the program");
	write_table("names static-names");
	must(LINK MODELS "/ring.c " MODELS "/locate.c table.s");
	expect_all_accounted_for();
}

Test(exports, each_has_a_gate_or_a_replacement_or_a_reason_in_a_shared_library)
{
	if(is_sanitized())
		cr_skip("a sanitizer's functions stand in the program");
	write_table("names");
	must("cc -shared table.s -o table.so -lm && " LINK "-fPIC " MODELS "/ring.c " MODELS "/locate.c ./table.so");
	expect_all_accounted_for();
}

/* What an allowed function may do although the prober objects. */
static const struct {
	const char *verdict, *patterns, *reason;
} excuses[] = {
    {"writes", "gamma gamma[fl]* lgamma lgamma[fl] lgammaf[0-9]*[0-9x]", "signgam; code that reads it gets a gate"},
    {"writes", "*mcount __fentry__", "a profiler's counts"},
    {"writes", "[ejn]rand48", "the first call sets the multiplier, always to the same value"},
    {"writes", "*strerror_r strsignal *swprintf*",
     "a lock round the locale's tables, which is not held for the caller"},
    {"writes", "timegm", "a first guess at an offset that is always 0"},
    {"writes", "strfrom[dfl]", "they abort on the prober's format"},
    {"writes", "strtok", "the runtime replaces it"},
    {"calls-linux", "*get*id get_nprocs* qsort*", "they only ask; qsort, how much memory there is"},
    {"calls-linux", "clock* *sleep *sched_yield", "time"},
    {"calls-linux", "*setjmp *context", "the signal mask, which is the same on all workers"},
};

static bool is_excused(const char *name, const char *verdict)
{
	for(size_t i = 0; i < COUNT_OF(excuses); i++) {
		char *rest = text_of("%s", excuses[i].patterns);
		for(const char *pattern; strcmp(excuses[i].verdict, verdict) == 0 && (pattern = strsep(&rest, " "));)
			if(fnmatch(pattern, name, 0) == 0)
				return true;
	}
	return false;
}

static const char *probe(const char *names)
{
	write_file("probed", names);
	const struct outcome outcome = shell("LD_BIND_NOW=1 " BUILD_DIR "/tests/effects/libc-prober < probed");
	if(outcome.status == 77)
		cr_skip("this Linux cannot trap system calls");
	expect_status(&outcome, 0);
	return outcome.out;
}

Test(exports, the_prober_finds_hidden_state_and_system_calls)
{
	cr_expect_str_eq(probe("strlen rand strtok l64a umask"),
	                 "strlen clean\nrand writes\nstrtok writes\nl64a writes\numask calls-linux\n");
}

Test(exports, those_that_are_allowed_write_nothing_of_libcs_and_make_no_system_call)
{
	char *allowed = NULL, *rest = text_of("%s", must("cat names"));
	size_t size, clean = 0, count = 0;
	FILE *list = open_memstream(&allowed, &size);
	for(const char *name; (name = strsep(&rest, "\n")) && *name;) {
		const struct allowed_group *group = allowed_group_of(name);
		if(group && group->use != USE_REPLACED)
			fprintf(list, "%s\n", name);
	}
	fclose(list);

	char name[100], verdict[16];
	int length;
	for(const char *line = probe(allowed); sscanf(line, "%99s %15s%n", name, verdict, &length) == 2;
	    line += length) {
		const bool is_clean = strcmp(verdict, "clean") == 0;
		cr_expect(is_clean || strcmp(verdict, "uncallable") == 0 || is_excused(name, verdict), "%s %s", name,
		          verdict);
		clean += is_clean;
		count++;
	}
	cr_expect(count > 1000 && clean > count * 4 / 5, "only %zu of %zu could be called", clean, count);
	free(allowed);
}
