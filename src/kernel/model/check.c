#include "kernel/model/check.h"

#include "alloc/memory.h"
#include "kernel/model/handler.h"
#include "tracking/rewritten.h"

#include <sys/mman.h>

/* The first rehearsal may leave other garbage in padding than later ones do, as it binds symbols and grows the heap. */
enum { REHEARSALS = 3, SCRUBBED_STACK_BYTES = 8 << 10 };

static void save_variables(struct check *check)
{
	const struct model_variable *variables;
	const size_t count = rewritten_variables(&variables);
	size_t size = 0;
	for(size_t i = 0; !check->saved_variables && i < count; i++)
		size += variables[i].size;
	if(!check->saved_variables)
		check->saved_variables = memory_zeroed(size, 1);
	for(size_t i = 0, offset = 0; i < count; offset += variables[i++].size)
		memcpy(check->saved_variables + offset, variables[i].address, variables[i].size);
}

static const char *changed_variable(const struct check *check)
{
	const struct model_variable *variables;
	const size_t count = rewritten_variables(&variables);
	for(size_t i = 0, offset = 0; i < count; offset += variables[i++].size)
		if(memcmp(check->saved_variables + offset, variables[i].address, variables[i].size) != 0)
			return variables[i].name;
	return NULL;
}

static void protect(char *start, size_t size)
{
	mprotect(start, size, PROT_READ);
}

static void release(char *start, size_t size)
{
	mprotect(start, size, PROT_READ | PROT_WRITE);
}

static const struct lp *owner_of(const struct check *check, const void *address)
{
	for(uint32_t i = 0; region_contains(address) && i < check->lp_count; i++)
		if(heap_contains(&check->lps[i].heap, address))
			return &check->lps[i];
	return NULL;
}

/* Protects all heaps but the LP's own. What lies beyond the arena's mark stays writable, for new areas. */
static void fence_in(const struct arena *arena, const struct lp *lp)
{
	if(arena->unused)
		protect(heap_region.start, arena->unused - heap_region.start);
	guard_each_span(&lp->heap, release);
}

static __attribute__((noinline)) void scrub_stack(void)
{
	char stack[SCRUBBED_STACK_BYTES];
	explicit_bzero(stack, sizeof stack);
}

struct rehearsal {
	struct lp *lp;
	const struct event *event;
};

static void call_on_clean_stack(void *context)
{
	const struct rehearsal *rehearsal = context;
	scrub_stack();
	handler_call(running.caller, CODE_PLAIN, rehearsal->lp, rehearsal->event);
}

/* Returns false after an incident. */
static bool rehearse(struct lp *lp, const struct event *event)
{
	running.sends_hash = 0;
	running.incident = (struct incident){0};
	return handler_try(call_on_clean_stack, &(struct rehearsal){lp, event});
}

static void go_back(struct check *check, struct lp *lp, struct log_chain *before)
{
	lp->heap.unmarked_writes = true;
	log_restore(before, &check->store, &lp->heap, &lp->registers, 0);
}

/* Whether two rehearsals in a row come out alike. The first has taken place. */
static bool repeats(struct check *check, struct lp *lp, const struct event *event, struct log_chain *before)
{
	bool alike = false;
	for(int rehearsals = 1; !alike && rehearsals < REHEARSALS; rehearsals++) {
		struct log_chain after = {0};
		struct mismatch difference;
		const uint64_t sends_hash = running.sends_hash;
		log_take_full(&after, &check->store, &lp->heap, &lp->registers, 0);
		go_back(check, lp, before);
		alike = rehearse(lp, event) && running.sends_hash == sends_hash &&
		        !memcmp(&lp->registers, &after.newest->registers, sizeof lp->registers) &&
		        oracle_check_chain(&check->oracle, &after, &lp->heap, &difference);
		log_chain_clear(&after, &check->store);
	}
	return alike;
}

/* Any other incident is left for the real event to meet. */
static void examine(struct check *check, struct lp *lp, const struct event *event, struct log_chain *before)
{
	const bool returned = rehearse(lp, event);
	const struct lp *victim = owner_of(check, running.incident.address);
	const char *variable = changed_variable(check), *writer = strstr(running.incident.cause, " in ");
	if(victim)
		handler_blame(END_FAILURE, EXIT_FAILURE, "writes the memory of LP %u%s; send that LP an event instead",
		              victim->id, writer ? writer : "");
	else if(variable)
		handler_blame(END_FAILURE, EXIT_FAILURE,
		              "writes the global variable %s, which does not roll back; keep it in the LP's state",
		              variable);
	else if(returned && !repeats(check, lp, event, before))
		handler_blame(
		    END_FAILURE, EXIT_FAILURE,
		    "does not repeat: run again from the same state, it leaves another state or sends other events");
}

void check_event(struct check *check, struct lp *lp, const struct event *event)
{
	struct log_chain before = {0};
	log_take_full(&before, &check->store, &lp->heap, &lp->registers, 0);
	save_variables(check);
	fence_in(&running.caller->arena, lp);
	running.mode = MODE_REHEARSAL;
	examine(check, lp, event, &before);
	running.mode = MODE_COMMITTED;
	running.lp = NULL;
	release(heap_region.start, heap_region.used);
	go_back(check, lp, &before);
	log_chain_clear(&before, &check->store);
}

void check_destroy(struct check *check)
{
	log_store_destroy(&check->store);
	oracle_destroy(&check->oracle);
	free(check->saved_variables);
}
