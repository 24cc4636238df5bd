#include "kernel/roll_call.h"

#include "alloc/memory.h"
#include "alloc/numbers.h"
#include "kernel/saving/checksum.h"
#include "kernel/settings/launcher.h"
#include "kernel/transport/diversion.h"
#include "kernel/transport/transport.h"

#include <dlfcn.h>
#include <inttypes.h>
#include <stdarg.h>
#include <unistd.h>

enum { MOST_TERMS = 16, TERM_BYTES = 256, COMPLAINT_BYTES = 2048 };

/* What a rank is about to do. */
struct answer {
	bool leaves;
	int status;
	size_t count;
	char terms[MOST_TERMS][TERM_BYTES];
};

static struct diversion held_output, held_errors;
static bool exit_answers, has_answered;
static pid_t rank_process; /* the model's children are no ranks */

static struct {
	char text[TERM_BYTES - 64]; /* the beginning */
	uint64_t hash;
} arguments;

void roll_call_note_argument(const char *word)
{
	const size_t length = strlen(arguments.text);
	snprintf(arguments.text + length, sizeof arguments.text - length, "%s%s", length ? " " : "", word);
	do
		arguments.hash = (arguments.hash + (unsigned char)*word + 1) * 0x100000001b3U;
	while(*word++);
}

static PRINTF_LIKE(2) void add_term(struct answer *answer, const char *format, ...)
{
	va_list values;
	va_start(values, format);
	vsnprintf(answer->terms[answer->count++], TERM_BYTES, format, values);
	va_end(values);
}

static uint32_t checksum_of_binary(void)
{
	static uint32_t checksum;
	if(!checksum && __builtin_cpu_supports("sse4.2"))
		checksum = checksum_of_file("/proc/self/exe", 0, UINT64_MAX);
	return checksum;
}

/* What decides the result, or the steps that the ranks take together. */
static void describe(struct answer *answer, const struct settings *settings, bool is_resumed)
{
	add_term(answer, "a binary with the checksum %08" PRIx32, checksum_of_binary());
	add_term(answer, "%s--resume", is_resumed ? "" : "no ");
	add_term(answer, "%s--save", settings->save_file ? "" : "no ");
	add_term(answer, "--lp %" PRIu64, settings->lps);
	add_term(answer, "--seed %" PRIu64, settings->seed);
	add_term(answer, "--simulation-time %s", number_text(settings->end_time).text);
	add_term(answer, "--cut-every %s", number_text(settings->cut_every).text);
	add_term(answer, "--cktrm-mode %s", settings->agreement_is_final ? "incremental" : "normal");
	add_term(answer, "--lps-distribution %s", settings->circular ? "circular" : "block");
	add_term(answer, "--shared-memory %s", settings->watches_sharing ? "exact" : "unchecked");
	add_term(answer, "%s--sync=conservative", settings->conservative ? "" : "no ");
	add_term(answer, "--lookahead %s", number_text(settings->lookahead).text);
	add_term(answer, "the model's arguments '%s'", arguments.text);
	add_term(answer, "arguments with the hash %016" PRIx64, arguments.hash);
}

static void append_held(char complaint[COMPLAINT_BYTES], const struct diversion *held)
{
	const size_t length = strlen(complaint);
	if(held->is_active && pread(held->sink, complaint + length, COMPLAINT_BYTES - 1 - length, 0) < 0)
		complaint[length] = '\0';
}

/* Leaves the complaint empty if there is none. A rank 0 that leaves has said why. */
static void compare(char complaint[COMPLAINT_BYTES], uint32_t rank, const struct answer *own,
                    const struct answer *first)
{
	if(first->leaves)
		return;
	if(own->leaves) {
		snprintf(complaint, COMPLAINT_BYTES, "rewarp: rank %u did not start, and ended with status %d\n", rank,
		         own->status);
		append_held(complaint, &held_errors);
		append_held(complaint, &held_output);
	}
	for(size_t i = 0; i < own->count && !*complaint; i++)
		if(strncmp(own->terms[i], first->terms[i], TERM_BYTES) != 0)
			snprintf(complaint, COMPLAINT_BYTES,
			         "rewarp: rank %u has %s, but rank 0 has %s; start all ranks alike\n", rank,
			         own->terms[i], first->terms[i]);
}

/* Returns whether the run may start; otherwise the status for all ranks is in `own`. */
static bool call_roll(struct transport *transport, struct answer *own)
{
	struct answer first = *own;
	char complaint[COMPLAINT_BYTES] = "";
	has_answered = true;
	transport->methods->broadcast(transport, &first, sizeof first, 0);
	compare(complaint, transport->rank, own, &first);

	size_t size = *complaint ? strlen(complaint) + 1 : 0;
	uint64_t complaints = size > 0;
	char *all = transport->methods->gather(transport, complaint, &size);
	if(size)
		fputs(all, stderr); /* the lowest rank's */
	free(all);
	transport->methods->add(transport, &complaints, 1);
	if(!complaints && !first.leaves)
		return true;
	own->status = first.leaves ? first.status : EXIT_USAGE;
	transport->methods->close(transport);
	transport_leave_together();
	return false;
}

/* Only Open MPI's mpirun notices a process that ends before it has started MPI. A model that has loaded MPI starts and
 * ends it itself. */
static bool would_be_awaited(void)
{
	return launcher_protocol() & (PROTOCOL_PMI | PROTOCOL_PMIX) && !dlsym(RTLD_DEFAULT, "MPI_Init");
}

/* MPI gets the real standard error, for its own failures. */
static void answer_at_exit(int status, void *unused)
{
	(void)unused;
	if(has_answered || getpid() != rank_process || !(exit_answers || would_be_awaited()))
		return;
	exit_answers = false;
	fflush(NULL);
	if(held_errors.is_active)
		dup2(held_errors.original, STDERR_FILENO);
	call_roll(transport_open_mpi(), &(struct answer){.leaves = true, .status = status});
}

void roll_call_begin_parsing(void)
{
	if(exit_answers || has_answered || launcher_ranks() == 1)
		return;
	exit_answers = true;
	if(launcher_rank() == 0)
		return;
	fflush(stdout);
	diversion_begin(&held_output, STDOUT_FILENO);
	diversion_begin(&held_errors, STDERR_FILENO);
}

void roll_call_end_parsing(void)
{
	if(held_output.is_active) {
		fflush(stdout);
		fflush(stderr);
	}
	diversion_end(&held_output);
	diversion_end(&held_errors);
	exit_answers = false;
}

void roll_call_excuse(void)
{
	roll_call_begin_parsing();
}

void roll_call_answer(struct transport *transport, const struct settings *settings, bool is_resumed)
{
	if(transport->ranks == 1)
		return;
	struct answer own = {0};
	describe(&own, settings, is_resumed);
	if(!call_roll(transport, &own))
		exit(own.status);
}

static void answer_abruptly(void)
{
	answer_at_exit(EXIT_USAGE, NULL);
}

/* Before the constructor that launches a process which saves, as that may refuse an option. */
static void listen_for_exits(void)
{
	if(launcher_ranks() == 1)
		return;
	rank_process = getpid();
	usage_listener = (struct usage_listener){roll_call_begin_parsing, answer_abruptly};
	on_exit(answer_at_exit, NULL);
}

__attribute__((section(".init_array.00040"), used)) static void (*early_constructor)(void) = listen_for_exits;
