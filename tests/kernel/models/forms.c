/* The ways in which C programmers write slots, scratch, tallies and packets, and true dependences that look like them.
 */
#include "forms.h"

#include <ROOT-Sim.h>

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BINS = 10, WORDS = 40 };

static struct {
	long count;
	unsigned small, bins[BINS];
	unsigned short tiny;
	unsigned char byte;
	double sum, sums[BINS], largest;
	float narrow;
	struct {
		uint64_t packets, bytes;
		double delay, square;
	} pair;
	atomic_long atomic;
	long slots[LPS];
	char flags[LPS], line[64];
	uint64_t words[WORDS], temporary;
	struct note {
		char kind;
		uint64_t values[20];
	} note;
} all;

static long plain_count, *block;
static double plain_sum;

static __attribute__((noinline)) void bump(long *counter, long amount)
{
	*counter += amount;
}

static __attribute__((noinline)) long next_id(void)
{
	return ++plain_count;
}

static __attribute__((noinline)) void add_all(const double *values, unsigned count)
{
	for(unsigned i = 0; i < count; i++)
		plain_sum += values[i];
}

static int compare_words(const void *left, const void *right)
{
	const uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
	return a != b ? (a > b) - (a < b)
	              : (int)((const uint64_t *)left - all.words) - (int)((const uint64_t *)right - all.words);
}

FORM(tally_increment)
{
	plain_count++;
}

FORM(tally_widths)
{
	all.count -= me;
	all.small += 3;
	all.tiny++;
	all.byte += draw(state);
}

FORM(tally_histogram)
{
	all.bins[draw(state) % BINS]++;
}

FORM(tally_indexed)
{
	const unsigned bin = draw(state) % BINS;
	all.bins[bin] = all.bins[bin] + me;
}

FORM(tally_block)
{
	block[draw(state) % BINS] += 2;
}

FORM(tally_pointer)
{
	bump(&all.count, me);
	bump(&block[1], 1);
	long own = 0;
	bump(&own, 1);
	absorb(state, own);
}

FORM(tally_double)
{
	plain_sum += real(state);
}

FORM(tally_difference)
{
	all.sum -= real(state);
}

FORM(tally_doubles)
{
	const unsigned bin = draw(state) % BINS;
	const double x = real(state);
	all.sums[bin] += x;
}

FORM(tally_float)
{
	all.narrow += (float)real(state);
}

FORM(tally_widened)
{
	all.narrow += real(state);
}

FORM(tally_product)
{
	const double x = real(state);
	plain_sum += x * x;
}

FORM(tally_twice)
{
	const double x = real(state), y = real(state);
	plain_sum += x;
	plain_sum += y;
}

FORM(tally_loop)
{
	const double x[] = {real(state), real(state), 0.1};
	add_all(x, 1 + me % 3);
}

FORM(tally_pair)
{
	const double x = real(state);
	all.pair.packets++;
	all.pair.bytes += me;
	all.pair.delay += x;
	all.pair.square += x / 3;
}

static __attribute__((noinline)) void observe(double x)
{
	all.pair.delay += x;
	all.pair.square += x * x;
}

FORM(tally_moments)
{
	observe(real(state));
}

FORM(tally_condition)
{
	if(draw(state) % 2)
		plain_count += 2;
	else
		plain_sum += 0.1;
}

FORM(tally_sync)
{
	__sync_fetch_and_add(&plain_count, me);
}

FORM(tally_atomic)
{
	atomic_fetch_add(&all.atomic, 3);
}

FORM(tally_atomic_increment)
{
	all.atomic++;
}

FORM(owned_slot)
{
	absorb(state, all.slots[me] += (long)draw(state));
}

FORM(owned_counter)
{
	all.slots[me]++;
	if(draw(state) % 4 == 0)
		absorb(state, all.slots[me]);
}

FORM(owned_byte)
{
	absorb(state, all.flags[me] ^= (char)draw(state));
}

FORM(owned_block)
{
	absorb(state, block[me] = block[me] * 3 + 1);
}

FORM(scratch_word)
{
	volatile uint64_t *word = &all.temporary;
	*word = draw(state);
	absorb(state, *word);
}

FORM(scratch_text)
{
	snprintf(all.line, sizeof all.line, "%u-%lu", me, draw(state) >> me);
	strcat(all.line, "x");
	absorb(state, strlen(all.line) + (unsigned)atoi(all.line));
	if(me == 3)
		printf("%s\n", all.line);
}

FORM(scratch_scanned)
{
	unsigned long value = 0;
	snprintf(all.line, sizeof all.line, "%lu", draw(state) >> me);
	absorb(state, sscanf(all.line, "%lu", &value) + strtoull(all.line, NULL, 16));
	absorb(state, value);
}

FORM(scratch_sorted)
{
	for(size_t i = 0; i < WORDS; i++)
		all.words[i] = draw(state) % 20;
	qsort(all.words, WORDS, sizeof *all.words, compare_words);
	absorb(state, all.words[me]);
}

FORM(scratch_cleared)
{
	memset(all.words, 0, sizeof all.words);
	all.words[draw(state) % WORDS]++;
	absorb(state, all.words[me]);
}

FORM(scratch_payload)
{
	all.note.kind = (char)me;
	for(size_t i = 0; i < 20; i++)
		all.note.values[i] = draw(state);
	ScheduleNewEvent(me, HORIZON + ldexp((double)draw(state), -40), 2, &all.note, sizeof all.note);
}

FORM(rare_maximum)
{
	const double x = real(state);
	all.largest = x > all.largest ? x : all.largest;
	all.count++;
}

FORM(rare_reader)
{
	plain_sum += real(state);
	if(draw(state) % 400 == 0)
		absorb(state, (uint64_t)(int64_t)plain_sum);
}

FORM(depends_library)
{
	plain_count++;
	strcpy(all.line, me % 2 ? "a b" : "cd e");
	absorb(state, strlen(strtok_r(all.line, " ", &(char *){NULL})));
}

FORM(depends_id)
{
	absorb(state, next_id());
}

FORM(depends_old_value)
{
	absorb(state, plain_count++);
}

FORM(depends_flags)
{
	if(++all.byte == 0)
		absorb(state, 1);
}

FORM(depends_fetched)
{
	absorb(state, __sync_fetch_and_add(&plain_count, 1));
}

FORM(depends_printed)
{
	printf("%ld\n", ++plain_count);
}

FORM(depends_argument)
{
	absorb(state, (uint64_t)(1e3 * sin(plain_sum += 0.37)));
}

FORM(depends_copy)
{
	all.slots[me] = all.count + 1;
	all.count += me;
}

FORM(depends_doubled)
{
	all.count += all.count + me;
}

FORM(depends_reversed)
{
	plain_sum = real(state) - plain_sum;
}

FORM(depends_scaled)
{
	plain_sum = plain_sum * 0.9 + real(state);
}

FORM(depends_lost)
{
	volatile long *count = &all.count;
	const long old = *count;
	*count += 5;
	*count = old + me;
}

FORM(depends_overlap)
{
	all.count += 255;
	((volatile unsigned char *)&all.count)[0] += me;
}

FORM(depends_not_a_number)
{
	plain_sum += draw(state) % 2 ? nan("1") : -nan("2");
}

FORM(depends_leftover)
{
	absorb(state, all.line[5]);
	snprintf(all.line, sizeof all.line, "%lu", draw(state));
}

/* These find the event's packet in the state, and leave the next one there. */
FORM(packet_forwarded)
{
	absorb(state, state->packet->hops += me);
}

FORM(packet_replaced)
{
	struct packet *old = state->packet;
	state->packet = malloc(sizeof *old);
	*state->packet = *old;
	absorb(state, ++state->packet->hops);
	free(old);
}

FORM(packet_nested)
{
	struct packet *packet = state->packet;
	absorb(state, packet->text ? strlen(packet->text) : 0);
	packet->text = realloc(packet->text, 40);
	snprintf(packet->text, 40, "%lu", draw(state) >> me);
}

const struct form forms[] = {ENTRY(tally_increment),
                             ENTRY(tally_widths),
                             ENTRY(tally_histogram),
                             ENTRY(tally_indexed),
                             ENTRY(tally_block),
                             ENTRY(tally_pointer),
                             ENTRY(tally_double),
                             ENTRY(tally_difference),
                             ENTRY(tally_doubles),
                             ENTRY(tally_float),
                             ENTRY(tally_widened),
                             ENTRY(tally_product),
                             ENTRY(tally_twice),
                             ENTRY(tally_loop),
                             ENTRY(tally_pair),
                             ENTRY(tally_moments),
                             ENTRY(tally_condition),
                             ENTRY(tally_sync),
                             ENTRY(tally_atomic),
                             ENTRY(tally_atomic_increment),
                             ENTRY(owned_slot),
                             ENTRY(owned_counter),
                             ENTRY(owned_byte),
                             ENTRY(owned_block),
                             ENTRY(scratch_word),
                             ENTRY(scratch_text),
                             ENTRY(scratch_scanned),
                             ENTRY(scratch_sorted),
                             ENTRY(scratch_cleared),
                             ENTRY(scratch_payload),
                             ENTRY(rare_maximum),
                             ENTRY(rare_reader),
                             ENTRY(depends_library),
                             ENTRY(depends_id),
                             ENTRY(depends_old_value),
                             ENTRY(depends_flags),
                             ENTRY(depends_fetched),
                             ENTRY(depends_printed),
                             ENTRY(depends_argument),
                             ENTRY(depends_copy),
                             ENTRY(depends_doubled),
                             ENTRY(depends_reversed),
                             ENTRY(depends_scaled),
                             ENTRY(depends_lost),
                             ENTRY(depends_overlap),
                             ENTRY(depends_not_a_number),
                             ENTRY(depends_leftover),
                             ENTRY(packet_forwarded),
                             ENTRY(packet_replaced),
                             ENTRY(packet_nested),
                             {NULL, NULL}};

void forms_start(void)
{
	block = calloc(LPS, sizeof *block);
}

void forms_print(void)
{
	print_bytes(&all, sizeof all);
	print_bytes(block, LPS * sizeof *block);
	print_bytes(&plain_sum, sizeof plain_sum);
	printf("%ld\n", plain_count);
}
