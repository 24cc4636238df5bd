/* REWARP_TEST_DAMAGED sets how many damaged objects are tried, and REWARP_TEST_SEED the first seed. */
#include "generator.h"
#include "workshop.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

TestSuite(damaged, .init = workshop_open);

Test(damaged, objects_are_rewritten_or_refused_with_a_message_and_never_crash_the_rewriter)
{
	const unsigned count = setting("REWARP_TEST_DAMAGED", 400);
	extend_patience(count); /* one command tries them all */
	generate_program(1);
	write_file("handlers.cc",
	           "struct A { ~A(); }; void f(int *);\n"
	           "void g(int *p) { A a; try { A b; f(p); } catch(int) { ++*p; } catch(A &) { f(p); } }\n"
	           "void h(int *p) noexcept { try { g(p); } catch(...) { --*p; } }\n");
	must("g++ -O1 -c handlers.cc");
	must("gcc -w -O2 -I\"$PROGRAMS\" -c first.c && clang -w -O1 -fno-pie -I\"$PROGRAMS\" -c second.c && "
	     "gcc -g -c \"$PROGRAMS/control_flow.S\"");
	const char *summary = must("'" BUILD_DIR "/tests/rewriter/rewrite-damaged' \"$REWARP_TEST_RUNTIME\" %u %u "
	                           "first.o second.o control_flow.o handlers.o",
	                           setting("REWARP_TEST_SEED", 1), count);
	fputs(summary, stdout);
	unsigned rewritten, refused;
	cr_assert_eq(sscanf(summary, "%u rewritten, %u refused", &rewritten, &refused), 2);
	cr_expect_eq(rewritten + refused, count);
	cr_expect(rewritten > count / 10 && refused > count / 10, "the damage should reach both early and late checks");
}

Test(damaged, a_truncated_object_fails_the_link_by_name)
{
	const struct outcome link =
	    attempt("gcc -c \"$PROGRAMS/control_flow.S\" && head -c 900 control_flow.o > cut.o && rewarp-cc cut.o");
	cr_expect_eq(link.status, 1);
	cr_expect(strstr(link.output, "cut.o"), "%s", link.output);
}
