/* Stands in for a model, and for mpirun: prints what it was given, and writes statistics that depend only on that.
 *
 * --seconds=S and --digest=D set those statistics. --act=fail, crash, hang, babble or interrupt misbehaves; the last
 * signals the study, unless the file `interrupted` shows that it has done so before. A hanging model leaves a child,
 * and that child's number in the file `child`. The variable FAKE_DIGEST_OF names an option whose value is the digest,
 * and FAKE_OUTPUT_OF one for the digest of the output; then it prints only under FAKE_TALKS.
 * --slope=S gives a result of S times the seed, or the option that FAKE_RESULT_OF names.
 * With --scales=1, the run reports its threads, and they divide its time.
 */
#include <fcntl.h>
#include <jansson.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <wordexp.h>

static char **arguments;
static wordexp_t engine_options;

static const char *find_in(char **words, const char *name)
{
	const size_t length = strlen(name);
	for(; *words; words++)
		if(!strncmp(*words, "--", 2) && !strncmp(*words + 2, name, length) && (*words)[2 + length] == '=')
			return *words + 3 + length;
	return NULL;
}

static const char *option(const char *name, const char *otherwise)
{
	const char *value = find_in(arguments, name);
	value = value ? value : find_in(engine_options.we_wordv, name);
	return value ? value : otherwise;
}

static void hang(void)
{
	const pid_t child = fork();
	FILE *file = child > 0 ? fopen("child", "w") : NULL;
	if(file) {
		fprintf(file, "%d", child);
		fclose(file);
	}
	sleep(60);
	exit(0);
}

static void misbehave(const char *act)
{
	if(strcmp(act, "fail") == 0) {
		fputs("starting\nfake: error: LP 3 <b>failed</b> \xff\n", stderr);
		exit(1);
	}
	if(strcmp(act, "crash") == 0)
		raise(SIGKILL);
	if(strcmp(act, "hang") == 0)
		hang();
	if(strcmp(act, "interrupt") == 0 && open("interrupted", O_CREAT | O_EXCL | O_WRONLY, 0600) >= 0) {
		kill(getppid(), SIGTERM);
		sleep(60);
	}
}

static json_t *timeline(double seconds)
{
	json_t *samples = json_array();
	for(int i = 0; i <= 20; i++)
		json_array_append_new(samples,
		                      json_pack("{s:f, s:f, s:i, s:f, s:f, s:f}", "seconds", seconds * i / 20, "gvt",
		                                5.0 * i, "committed", 50000 * i, "incremental_share",
		                                pow(sin(seconds * i / 8), 2), "interval", 1 + seconds * sqrt(i),
		                                "memory_bytes", 1e7 * (1 + seconds * i / (i + 2))));
	return samples;
}

static json_t *statistics(void)
{
	const double threshold = strtod(option("sync-threshold", "0"), NULL);
	const double seconds = strtod(option("seconds", "1"), NULL) + threshold + 0.1 * strlen(option("sync", ""));
	const int undone = (int)(1e5 * threshold);
	const char *digest_option = getenv("FAKE_DIGEST_OF"), *output_option = getenv("FAKE_OUTPUT_OF");
	return json_pack("{s:i, s:f, s:s, s:s, s:s*, s:{s:i, s:s}, s:{s:i, s:i, s:i}, s:{s:f, s:f, s:f}, s:{s:i, s:i}, "
	                 "s:{s:i}, s:o}",
	                 "format", 1, "seconds", seconds, "end_reason", "simulation-time", "digest",
	                 option(digest_option ? digest_option : "digest", "00000000c0ffee00"), "output_digest",
	                 output_option ? option(output_option, NULL) : NULL, "run", "lps", 16, "tracker",
	                 option("tracker", "rewrite"), "events", "committed", 1000000, "executed", 1000000 + undone,
	                 "undone", undone, "time", "events", 0.6, "logging", 0.3 * seconds, "waiting", 0.2 * seconds,
	                 "sync", "right", 3 * undone, "wrong", undone, "memory", "peak_bytes", 30 << 20, "timeline",
	                 timeline(seconds));
}

static void scale(json_t *all)
{
	int threads = (int)strtol(option("wt", "1"), NULL, 10);
	for(char **word = engine_options.we_wordv; *word; word++)
		if(strcmp(*word, "--sequential") == 0)
			threads = 0;
	json_object_set_new(json_object_get(all, "run"), "threads", json_integer(threads));
	json_t *seconds = json_object_get(all, "seconds");
	json_real_set(seconds, json_real_value(seconds) / fmax(threads, 1));
}

int main(int count, char **words)
{
	arguments = words;
	const char *variable = getenv("REWARP_OPTIONS"), *lps = getenv("LPS");
	if(!variable || wordexp(variable, &engine_options, WRDE_NOCMD))
		return 2;
	if(getenv("FAKE_OUTPUT_OF") && !getenv("FAKE_TALKS"))
		fclose(stdout);
	for(int i = 1; i < count; i++)
		printf("argument %s\n", words[i]);
	for(size_t i = 0; i < engine_options.we_wordc; i++)
		printf("engine %s\n", engine_options.we_wordv[i]);
	if(lps)
		printf("LPS %s\n", lps);

	if(option("sekonds", NULL)) {
		fputs("fake: unrecognized option '--sekonds'\n", stderr);
		return 2;
	}
	const char *act = option("act", "");
	misbehave(act);
	json_t *all = statistics();
	if(option("scales", NULL))
		scale(all);
	if(option("slope", NULL))
		json_object_set_new(all, "results",
		                    json_pack("{s:f}", "-delay",
		                              strtod(option("slope", ""), NULL) *
		                                  strtod(option(getenv("FAKE_RESULT_OF") ?: "seed", "1"), NULL)));
	if(option("p", NULL))
		json_object_set_new(json_object_get(all, "run"), "options", json_pack("{s:s}", "p", option("p", "")));
	return json_dump_file(strcmp(act, "babble") == 0 ? json_array() : all, option("stats-json", ""), 0) != 0;
}
