/* Scenarios that hold what a save must bring back, or name. Each may get a signal at time 100. */
#include "scenario.h"
#include "signal_file.h"

#include <fcntl.h>
#include <locale.h>
#include <regex.h>
#include <search.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { TICK = 1 };

static void plain(struct occasion event)
{
	if(event.me == 0 && event.now == 100)
		raise_what_the_file_says();
	absorb(event.state, (uint64_t)(1e6 * Random()));
	send((event.me + 1) % n_prc_tot, event.now + 1, TICK);
}

static bool is_first(struct occasion event)
{
	return event.type == INIT && event.me == 0;
}

static bool is_now_and_then(struct occasion event)
{
	return event.me == 0 && event.type != INIT && (long)event.now % 500 == 50;
}

static void large(struct occasion event)
{
	if(event.type == INIT)
		event.state->pointer = memset(malloc(100000), 7, 100000);
	plain(event);
}

static void say_goodbye(void)
{
	puts(tzname[0]);
	printf("goodbye, %d %s %s\n", rand(), getenv("GREETING"),
	       setlocale(LC_CTYPE, NULL)); // NOLINT: any generator will do
}

__attribute__((constructor)) static void say_hello(void)
{
	srand(5);
	if(getenv("SAYS_HELLO"))
		printf("hello, %d\n", rand()); // NOLINT
}

static FILE *console;

static void surroundings(struct occasion event)
{
	static char text[200];
	if(is_first(event)) {
		console = stdout;
		setenv("GREETING", "hello", true);
		setenv("TZ", "EST5", true);
		tzset();
		setlocale(LC_CTYPE, "C.UTF-8");
		atexit(say_goodbye);
		hcreate(10);
		hsearch((ENTRY){"key", "value"}, ENTER);
		memcpy(text, "zero a b c d e f g h i j k l m n o p q r s t", 45);
		absorb(event.state, *strtok(text, " "));
		event.state->pointer = mmap(NULL, 100, PROT_READ, MAP_PRIVATE, open("input", O_RDONLY), 0);
	}
	if(is_now_and_then(event))
		fprintf(console, "%s %s %.3s\n", strtok(NULL, " "), (char *)hsearch((ENTRY){"key", NULL}, FIND)->data,
		        (char *)event.state->pointer);
	plain(event);
}

static void files(struct occasion event)
{
	static FILE *scratch, *table;
	static int raw;
	if(is_first(event)) {
		scratch = tmpfile();
		table = fopen("table", "w+");
		raw = open("raw", O_WRONLY | O_CREAT | O_TRUNC, 0666);
		fputs("1", scratch);
		fputs("1", table);
	}
	for(FILE **file = &scratch; is_now_and_then(event) && file; file = file == &scratch ? &table : NULL) {
		long number = 0, more = 0;
		rewind(*file);
		absorb(event.state, fscanf(*file, "%ld", &number) + scanf("%ld", &more));
		rewind(*file);
		fprintf(*file, "%ld", number * 3 + more);
		dprintf(raw, "%ld\n", number);
	}
	plain(event);
}

static void appending(struct occasion event)
{
	if(is_now_and_then(event)) {
		FILE *rows = fopen("rows", "a");
		fprintf(rows, "%g\n", event.now);
		fclose(rows);
	}
	plain(event);
}

static int console_descriptor;

static void say_result(void)
{
	fflush(stdout);
	dup2(console_descriptor, STDOUT_FILENO);
	printf("%ld %o\n", random(), umask(0));
}

static void redirected(struct occasion event)
{
	static int twin;
	static char generator[256];
	char byte = 0;
	if(is_first(event)) {
		console_descriptor = dup(STDOUT_FILENO);
		if(freopen("trace", "w", stdout))
			twin = dup(STDOUT_FILENO);
		umask(027);
		initstate(3, generator, sizeof generator);
		atexit(say_result);
	}
	if(is_now_and_then(event) && read(STDIN_FILENO, &byte, 1) == 1)
		dprintf((long)event.now % 1000 == 50 ? twin : STDOUT_FILENO, "%g %d\n", event.now, byte);
	plain(event);
}

static void with_pipe(struct occasion event)
{
	int ends[2];
	if(is_first(event) && pipe(ends))
		abort();
	plain(event);
}

static regex_t pattern;

static void with_pattern(struct occasion event)
{
	if(is_first(event))
		regcomp(&pattern, "a+", REG_EXTENDED);
	plain(event);
}

static int (*volatile comparison)(const char *, const char *);

static void with_library_address(struct occasion event)
{
	if(is_first(event))
		comparison = strverscmp;
	plain(event);
}

static void with_console(struct occasion event)
{
	if(is_first(event))
		event.state->pointer = fopen("trace", "w");
	console = console ?: stdout;
	if(is_now_and_then(event))
		fprintf(event.state->pointer, "%d\n", fprintf(console, "%g\n", event.now));
	plain(event);
}

const struct scenario scenarios[] = {
    {"plain", plain, NULL},
    {"large", large, NULL},
    {"surroundings", surroundings, NULL},
    {"files", files, NULL},
    {"appending", appending, NULL},
    {"redirected", redirected, NULL},
    {"pipe", with_pipe, NULL},
    {"pattern", with_pattern, NULL},
    {"library-address", with_library_address, NULL},
    {"console", with_console, NULL},
    {0},
};
