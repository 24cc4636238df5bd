/* Forms with counted loops over shared arrays, which get shifted copies, and with the shortcuts of stubs. */
#include "forms.h"

#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

#define APART __attribute__((noinline))

enum { COUNT = 160, ROWS = 70, COLUMNS = 40, LARGE = 5000 };

static struct {
	double reals[COUNT], others[COUNT], table[COUNT];
	uint64_t words[COUNT + 1], rows[ROWS][COLUMNS], large[LARGE];
	uint8_t bytes[1500];
	float floats[2 * COUNT + 3];
	struct {
		uint32_t key, value;
	} pairs[COUNT];
	union {
		uint64_t words[2];
		uint32_t halves[4];
		uint8_t bytes[16];
		uint64_t __attribute__((vector_size(16))) both;
	} slots[LPS];
	struct __attribute__((packed, aligned(64))) {
		char before;
		uint64_t odd;
		char gap[3];
		double real;
		uint32_t after;
		char rest[32];
		double __attribute__((vector_size(16))) straddling;
	} skewed;
} all;

static uint64_t *block;

static APART uint64_t next_word(struct state *state)
{
	return draw(state);
}

static APART void fill(uint64_t *words, size_t count, uint64_t seed)
{
	for(size_t i = 0; i < count; i++)
		words[i] = seed * (i + 1);
}

static APART uint64_t fold(const uint64_t *words, size_t count)
{
	uint64_t hash = 0;
	for(size_t i = 0; i < count; i++)
		hash = hash * 33 ^ words[i];
	return hash;
}

static APART void fill_reals(struct state *state)
{
	for(size_t i = 0; i < COUNT; i++)
		all.reals[i] = exp((double)(draw(state) % 1000) / 100);
}

static APART void absorb_reals(struct state *state, const double *reals)
{
	double sum = 0;
	for(size_t i = 0; i < COUNT; i++)
		sum += reals[i];
	absorb(state, (uint64_t)(sum * 1e3));
}

FORM(scratch_traversed)
{
	fill_reals(state);
	absorb_reals(state, all.reals);
}

FORM(scratch_varying)
{
	const size_t first = draw(state) % 3 * 8, count = COUNT - 16 - draw(state) % 2 * 100;
	fill(all.words + first, count, draw(state));
	absorb(state, fold(all.words + first, count) + all.words[first + count - 1]);
}

FORM(scratch_called)
{
	for(size_t i = 0; i < COUNT; i++)
		all.words[i] = next_word(state);
	absorb(state, all.words[draw(state) % COUNT]);
}

FORM(scratch_or_elsewhere)
{
	uint64_t local[COUNT], *own = malloc(sizeof local);
	uint64_t *words = (uint64_t *[]){all.words, block, own, local}[draw(state) % 4];
	fill(words, COUNT, draw(state));
	absorb(state, fold(words, COUNT));
	free(own);
}

FORM(scratch_chained)
{
	fill_reals(state);
	for(size_t i = 0; i < COUNT; i++)
		all.others[i] = all.reals[i] * all.table[i];
	for(size_t i = 0; i < COUNT; i++)
		all.reals[i] = all.reals[i] / 3 + all.others[i];
	absorb_reals(state, all.reals);
}

/* More loops than one event is granted. */
FORM(scratch_rows)
{
	const size_t rows = me == 3 ? ROWS : 3;
	for(size_t row = 0; row < rows; row++)
		fill(all.rows[row], COLUMNS, draw(state));
	absorb(state, fold((const uint64_t *)all.rows, rows * COLUMNS));
}

/* More than a segment of the log of updates holds. */
FORM(scratch_large)
{
	const size_t count = draw(state) % 16 ? COUNT : LARGE;
	fill(all.large, count, draw(state));
	absorb(state, fold(all.large, count));
}

/* What is left in the end comes from many events, most of which are long past. */
FORM(scratch_overlapping)
{
	const size_t first = draw(state) % 4 ? 0 : draw(state) % 200 * 24,
	             count = first ? 32 + draw(state) % 3 * 8 : 40;
	fill(all.large + first, count, draw(state));
	absorb(state, fold(all.large + first, count));
}

FORM(scratch_narrow)
{
	const uint32_t seed = draw(state);
	for(size_t i = 0; i < sizeof all.bytes; i++)
		all.bytes[i] = seed + i;
	for(size_t i = 0; i < 2 * COUNT + 3; i++)
		all.floats[i] = (float)all.bytes[i + me];
	for(size_t i = 0; i < COUNT; i++) {
		all.pairs[i].key = (uint32_t)all.floats[i];
		all.pairs[i].value = seed ^ i;
	}
	absorb(state, all.pairs[me].key + all.pairs[COUNT - 1 - me].value + all.bytes[seed % sizeof all.bytes]);
}

/* gcc stores the second byte of a number from AH and its kin. */
static APART void serialise(uint8_t *bytes, size_t count, uint32_t number)
{
	for(size_t i = 0; i < count; i += 2) {
		number = number * 77 + 1;
		bytes[i] = number >> 8;
		bytes[i + 1] = number;
	}
}

FORM(scratch_serialised)
{
	const size_t count = draw(state) % 2 ? 200 : 8;
	serialise(all.bytes, count, draw(state));
	absorb(state, all.bytes[draw(state) % count]);
}

FORM(scratch_mixed)
{
	all.words[me] = 1;
	fill(all.words, COUNT / 2, draw(state));
	memset(&all.words[COUNT / 2], (int)me, sizeof(uint64_t[COUNT / 2]));
	if(draw(state) % 2)
		all.words[draw(state) % COUNT] += me;
	absorb(state, fold(all.words, COUNT));
}

static APART uint64_t peek(const struct state *state, size_t index)
{
	return all.words[index] + state->chance;
}

FORM(scratch_recurrence)
{
	all.words[0] = draw(state);
	for(size_t i = 0; i < COUNT; i++)
		all.words[i + 1] = peek(state, i);
	absorb(state, all.words[COUNT]);
}

static APART uint64_t traverse_another(struct state *state)
{
	fill(block, COLUMNS, draw(state));
	return fold(block, COLUMNS);
}

FORM(scratch_nested)
{
	for(size_t i = 0; i < COLUMNS; i++)
		all.words[i] = traverse_another(state);
	absorb(state, fold(all.words, COLUMNS));
}

static APART uint64_t draw_or_leave(struct state *state, unsigned rarity, jmp_buf way_out)
{
	if(draw(state) % rarity == 0)
		longjmp(way_out, 1);
	return draw(state);
}

static APART void fill_or_leave(struct state *state, unsigned rarity, jmp_buf way_out)
{
	for(size_t i = 0; i < COUNT; i++)
		all.words[i] = draw_or_leave(state, rarity, way_out);
}

/* Late in the run, all leave the loop early. */
FORM(scratch_left_early)
{
	jmp_buf way_out;
	if(setjmp(way_out) == 0)
		fill_or_leave(state, ++state->packet->hops < 150 ? UINT32_MAX : 10, way_out);
}

/* What the loop has not reached holds an earlier event's words. */
FORM(rare_early_exit)
{
	jmp_buf way_out;
	if(setjmp(way_out) == 0)
		fill_or_leave(state, 100000, way_out);
	absorb(state, fold(all.words, COUNT));
}

FORM(rare_leftover)
{
	fill(all.words, draw(state) % 1000 ? COUNT : COUNT - 1, draw(state));
	absorb(state, fold(all.words, COUNT));
}

static APART uint64_t seldom_look_ahead(struct state *state, size_t index)
{
	return draw(state) % 100000 ? state->chance : all.words[index + 1];
}

FORM(rare_look_ahead)
{
	for(size_t i = 0; i < COUNT; i++)
		all.words[i] = seldom_look_ahead(state, i);
	absorb(state, fold(all.words, COUNT));
}

static APART void fill_every_other(uint64_t *words, uint64_t seed)
{
	for(size_t i = 0; i < COUNT; i += 2)
		words[i] = seed + i;
}

FORM(rare_gaps)
{
	if(draw(state) % 1000)
		fill_every_other(all.words + 1, draw(state));
	fill_every_other(all.words, draw(state));
	absorb(state, fold(all.words, COUNT));
}

/* The loop is granted only once its part of the table has been read, so a replay could be the first to meet the
 * copy's own site for the other table. */
static APART void scale(double *to, size_t count, uint64_t step)
{
	for(size_t i = 0; i < count; i++)
		to[i] = all.table[i] * all.reals[(i * step) & 127];
}

FORM(scratch_beside_tables)
{
	const size_t count = 40 + state->packet->hops++ / 3;
	scale(all.others, count, me);
	absorb(state, (uint64_t)all.others[count - 1]);
}

struct coroutine;

/* Goes on with the stack `to`: where that was left, or in `start`. */
typedef void stack_switch(struct coroutine *coroutine, void **from, void *to, void (*start)(struct coroutine *));

struct coroutine {
	void *own, *callers; /* stack pointers */
	struct state *state;
	stack_switch *switch_stack;
	unsigned rarity; /* of a pause in the midst of a loop */
	_Alignas(16) char stack[16 << 10];
};

#define STACK_SWITCH(name, prologue, change)                                                                           \
	stack_switch name;                                                                                             \
	__asm__(".pushsection .text; .type " #name ", @function; " #name ": .cfi_startproc; push %rbp;" prologue       \
	        "; .irp r, rbx, r12, r13, r14, r15; push %\\r; .endr\n"                                                \
	        "mov %rsp, (%rsi);" change "; test %rcx, %rcx; jz 1f; call *%rcx\n"                                    \
	        "1: .irp r, r15, r14, r13, r12, rbx, rbp; pop %\\r; .endr\n"                                           \
	        "ret; .cfi_endproc; .size " #name ", . - " #name "; .popsection")

/* Most of these look like what compilers write for a variable-length array, or to leave a frame. */
#define FRAME "mov %rsp, %rbp; .cfi_def_cfa %rbp, 16"
STACK_SWITCH(switch_plainly, "", "mov %rdx, %rsp");
STACK_SWITCH(switch_by_register, FRAME, "mov %rdx, %rsp");
STACK_SWITCH(switch_by_slot, FRAME, "mov %rdx, -48(%rbp); mov -48(%rbp), %rsp");
STACK_SWITCH(switch_by_frame, FRAME, "mov %rdx, %rbp; mov %rbp, %rsp");
STACK_SWITCH(switch_by_leaving, "", "lea -8(%rdx), %rbp; leave");
STACK_SWITCH(switch_by_addition, "", "sub %rsp, %rdx; add %rdx, %rsp");
STACK_SWITCH(switch_by_subtraction, FRAME, "mov %rsp, %r8; sub %rdx, %r8; sub %r8, %rsp");
STACK_SWITCH(switch_by_bits, "", "xor %rsp, %rdx; xor %rdx, %rsp");

static APART void absorb_or_pause(struct coroutine *coroutine, uint64_t word)
{
	absorb(coroutine->state, word);
	if(draw(coroutine->state) % coroutine->rarity == 0)
		coroutine->switch_stack(coroutine, &coroutine->own, coroutine->callers, NULL);
}

static void live(struct coroutine *coroutine)
{
	for(volatile uint64_t turn = 0;; turn++) {
		fill(all.words, COUNT, draw(coroutine->state) + turn);
		for(size_t i = 0; i < COUNT; i++)
			absorb_or_pause(coroutine, all.words[i]);
		coroutine->switch_stack(coroutine, &coroutine->own, coroutine->callers, NULL);
	}
}

/* Its stack lies in the LP's heap. */
static void resume_coroutine(struct state *state, stack_switch *switch_stack, unsigned rarity)
{
	struct coroutine *coroutine = (struct coroutine *)state->packet->text;
	if(coroutine) {
		coroutine->switch_stack(coroutine, &coroutine->callers, coroutine->own, NULL);
		return;
	}
	state->packet->text = (char *)(coroutine = malloc(sizeof *coroutine));
	*coroutine = (struct coroutine){.state = state, .switch_stack = switch_stack, .rarity = rarity};
	coroutine->switch_stack(coroutine, &coroutine->callers, coroutine->stack + sizeof coroutine->stack, live);
}

#define COROUTINE(way)                                                                                                 \
	FORM(depends_on_a_switch_##way)                                                                                \
	{                                                                                                              \
		resume_coroutine(state, switch_##way, 50000);                                                          \
	}

COROUTINE(plainly)
COROUTINE(by_register)
COROUTINE(by_slot)
COROUTINE(by_frame)
COROUTINE(by_leaving)
COROUTINE(by_addition)
COROUTINE(by_subtraction)
COROUTINE(by_bits)

FORM(tally_beside_arrays_of_varying_length)
{
	for(unsigned i = 0; i < 3; i++) {
		uint64_t words[1 + draw(state) % 9];
		fill(words, sizeof words / sizeof *words, draw(state));
		absorb(state, fold(words, sizeof words / sizeof *words));
	}
	all.skewed.after += 3;
}

FORM(owned_row)
{
	if(draw(state) % 2)
		fill(all.rows[me], COLUMNS, state->hash);
	absorb(state, fold(all.rows[me], COLUMNS));
	for(size_t i = draw(state) % COLUMNS; i--;)
		all.rows[me][i] ^= draw(state);
}

FORM(owned_in_all_widths)
{
	volatile typeof(*all.slots) *slot = &all.slots[me];
	for(unsigned i = draw(state) % 20; i--;) {
		const uint64_t value = draw(state);
		if(value % 4 == 0)
			slot->both = (typeof(slot->both)){value * value, slot->halves[1]};
		else if(value % 4 == 1)
			slot->words[value / 4 % 2] = value * value;
		else if(value % 4 == 2)
			slot->halves[value / 4 % 4] = value;
		else if(value % 64 == 3)
			slot->bytes[value / 64 % 16] = value;
		absorb(state, slot->both[0] + slot->words[1] + slot->halves[3]);
	}
}

FORM(tally_array)
{
	const double weight = real(state);
	for(size_t i = 0, count = draw(state) % 2 ? COUNT : 3; i < count; i++)
		all.others[i] += weight / (double)(i + 1);
	absorb(state, real(state) > 0);
}

FORM(tally_skewed)
{
	all.skewed.odd += draw(state);
	all.skewed.real += real(state);
	all.skewed.after -= me;
	all.skewed.straddling += (typeof(all.skewed.straddling)){real(state), me};
	absorb(state, real(state) > 0); /* no sum is left where it might be a result */
}

const struct form forms[] = {ENTRY(scratch_traversed),
                             ENTRY(scratch_varying),
                             ENTRY(scratch_called),
                             ENTRY(scratch_or_elsewhere),
                             ENTRY(scratch_chained),
                             ENTRY(scratch_rows),
                             ENTRY(scratch_large),
                             ENTRY(scratch_overlapping),
                             ENTRY(scratch_narrow),
                             ENTRY(scratch_serialised),
                             ENTRY(scratch_mixed),
                             ENTRY(scratch_recurrence),
                             ENTRY(scratch_nested),
                             ENTRY(scratch_left_early),
                             ENTRY(rare_early_exit),
                             ENTRY(rare_leftover),
                             ENTRY(rare_look_ahead),
                             ENTRY(rare_gaps),
                             ENTRY(scratch_beside_tables),
                             ENTRY(depends_on_a_switch_plainly),
                             ENTRY(depends_on_a_switch_by_frame),
                             ENTRY(depends_on_a_switch_by_leaving),
                             ENTRY(depends_on_a_switch_by_addition),
                             ENTRY(depends_on_a_switch_by_subtraction),
                             ENTRY(depends_on_a_switch_by_bits),
                             ENTRY(depends_on_a_switch_by_register),
                             ENTRY(depends_on_a_switch_by_slot),
                             ENTRY(tally_beside_arrays_of_varying_length),
                             ENTRY(owned_row),
                             ENTRY(owned_in_all_widths),
                             ENTRY(tally_array),
                             ENTRY(tally_skewed),
                             {NULL, NULL}};

void forms_start(void)
{
	block = calloc(COUNT, sizeof *block);
	for(size_t i = 0; i < COUNT; i++)
		all.reals[i] = all.table[i] = 1 + (double)i / 8;
}

void forms_print(void)
{
	print_bytes(&all, sizeof all);
	print_bytes(block, COUNT * sizeof *block);
}
