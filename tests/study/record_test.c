#include "driver.h"
#include "study/files.h"
#include "study/html.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

TestSuite(record, .init = enter_directory);

Test(record, two_sockets_of_two_cores_with_two_threads_each_are_four_cores)
{
	FILE *cpuinfo = tmpfile();
	for(int i = 0; i < 8; i++)
		fprintf(cpuinfo, "processor\t: %d\nmodel name\t: Abacus: 9\nphysical id\t: %d\ncore id\t\t: %d\n\n", i,
		        i / 4, i % 2);
	rewind(cpuinfo);
	const struct processor processor = processor_in(cpuinfo);
	cr_expect_str_eq(processor.name, "Abacus: 9");
	cr_expect_eq(processor.cores, 4);
	cr_expect_eq(processor.threads, 8);
	cr_expect_str_eq(processor_in(NULL).name, "unknown");
}

Test(record, the_page_has_the_whole_command_the_processor_and_the_version)
{
	cr_assert(!symlink(FAKE_MODEL, "model"));
	setenv("REWARP_OPTIONS", "--seed 5", 1);
	EXPECT_STATUS(0, "study", "--vary", "note=a b", "--repeat=1", "--out=out", "--", "./model", "it's");
	const char *page = contents("out/report.html");
	expect_in(page, "<pre>REWARP_OPTIONS=&#39;--seed 5&#39; rewarp study --vary &#39;note=a b&#39; --repeat=1 "
	                "--out=out -- ./model &#39;it&#39;\\&#39;&#39;s&#39;</pre>");
	const char *name = must("sed -n 's/^model name[^:]*: //p' /proc/cpuinfo | head -n 1 | tr -d '\\n'");
	expect_in(page, text_of("\">Processor: %s, ", name));
	expect_in(page, ". Rewarp " REWARP_VERSION ".<");
}

Test(record, each_run_keeps_the_record_of_when_it_was_made)
{
	EXPECT_STATUS(0, "study", "--repeat=2", "--out=out", FAKE_MODEL);
	json_t *journal = json_load_file("out/study.json", 0, NULL);
	json_t *made = value_at(json_array_get(value_at(journal, "records"), 0), "made");
	json_object_update(made, json_pack("{s:s, s:{s:s, s:i, s:i}}", "version", "0.0.7", "processor", "name",
	                                   "<Abacus>", "cores", 4, "threads", 8));
	cr_assert(!json_dump_file(journal, "out/study.json", 0));
	EXPECT_STATUS(0, "study", "--repeat=3", "--out=out", FAKE_MODEL);
	EXPECT_STATUS(0, "study", "--repeat=3", "--timeout=99", "--out=out", FAKE_MODEL);

	const char *page = contents("out/report.html");
	expect_in(page, "Runs 1 to 2. Processor: &#60;Abacus&#62;, 4 cores, 8 hardware threads. Rewarp 0.0.7.");
	expect_in(page, "<pre>rewarp study --repeat=3 --out");
	expect_in(page, "Run 3. Processor: ");
	cr_expect_eq(occurrences(page, "<pre>"), 2);
}

Test(record, a_study_without_records_resumes_and_claims_nothing_for_its_earlier_runs)
{
	EXPECT_STATUS(0, "study", "--repeat=1", "--out=out", FAKE_MODEL);
	json_t *journal = json_load_file("out/study.json", 0, NULL);
	cr_assert(!json_object_del(journal, "records") && !json_dump_file(journal, "out/study.json", 0));
	EXPECT_STATUS(0, "study", "--repeat=3", "--out=out", FAKE_MODEL);
	expect_in(contents("out/report.html"), "Run 1. This is the model&#39;s command.");
	expect_in(contents("out/report.html"), "Runs 2 to 3. Processor: ");
}

Test(record, a_folder_whose_name_is_not_utf8_can_hold_a_study)
{
	EXPECT_STATUS(0, "study", "--repeat=1", "--out=caf\xe9", FAKE_MODEL);
	expect_in(contents("caf\xe9/report.html"), "--out=caf?");
}

Test(record, any_page_numbers_its_figures_and_keeps_text_as_text)
{
	struct html page = html_begin("page.html", "<a>");
	for(int i = 0; i < 2; i++)
		html_figure(&page, &(struct figure){.title = "<b>", .caption = "<i>", .script = "\"", .svg = "<svg/>"});
	cr_assert(access("page.html", F_OK));
	html_end(&page);
	const char *text = contents("page.html");
	expect_in(text, "<title>&#60;a&#62;</title>");
	expect_in(text, "<h2>&#60;b&#62;</h2>\n<svg/><figcaption>Figure 2. &#60;i&#62;");
	expect_in(text, "download=\"figure-2.gp\" href=\"data:text/plain,%22\"");
}
