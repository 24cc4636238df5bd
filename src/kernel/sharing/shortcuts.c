#include "kernel/sharing/shortcuts.h"

#include "kernel/model/handler.h"
#include "kernel/sharing/labels.h"
#include "kernel/sharing/mirror.h"

enum { SHORT_UPDATE = 2 * sizeof(struct update) }; /* with its bytes */

#define OF_MIRROR(shortcut, field) at_register((shortcut)->helper, offsetof(struct mirror, field))
#define OF_PRECEDENT(shortcut, field) at_register((shortcut)->helper, offsetof(struct precedent, field))

static void refuse(const struct shortcut *shortcut, enum transfer condition)
{
	jump_ahead(shortcut->code, condition, shortcut->if_refused);
}

static void require_number(const struct shortcut *shortcut, unsigned opcode, struct operand operand, int32_t number)
{
	put_with_number(shortcut->code, opcode, operand, number);
	refuse(shortcut, IF_UNEQUAL);
}

static void with_spare(const struct shortcut *shortcut, unsigned opcode, struct operand operand)
{
	put_operation(shortcut->code, opcode, shortcut->spare, operand);
}

static void with_helper(const struct shortcut *shortcut, unsigned opcode, struct operand operand)
{
	put_operation(shortcut->code, opcode, shortcut->helper, operand);
}

static void require_spare(const struct shortcut *shortcut, struct operand operand)
{
	with_spare(shortcut, COMPARE | WIDE, operand);
	refuse(shortcut, IF_UNEQUAL);
}

/* From an offset in the spare register. */
static void find_in_master(const struct shortcut *shortcut)
{
	require_number(shortcut, TEST_NUMBER, in_register(shortcut->spare), LABEL_BYTES - 1);
	with_spare(shortcut, ADD | WIDE, in_static(&shortcut->zone->master));
}

/* Takes room for an update, and leaves the spare register pointing to it. The helper must hold the mirror. */
static void take_update(const struct shortcut *shortcut)
{
	with_spare(shortcut, STORE | WIDE, in_thread(&stub_thread.address));
	with_spare(shortcut, LOAD | WIDE, OF_MIRROR(shortcut, draft.next));
	with_spare(shortcut, COMPARE | WIDE, OF_MIRROR(shortcut, draft.last_short));
	refuse(shortcut, IF_NOT_BELOW);
	put_with_number(shortcut->code, ADD_NUMBER | WIDE, OF_MIRROR(shortcut, draft.next), SHORT_UPDATE);
}

/* Gives it the address that the spare register had, which is left in the helper. */
static void fill_update(const struct shortcut *shortcut, struct update update)
{
	const size_t rest = offsetof(struct update, size);
	put_long_number(shortcut->code, shortcut->helper,
	                update.size | (uint64_t)update.kind << 32 | (uint64_t)update.number << 40);
	with_helper(shortcut, STORE | WIDE, at_register(shortcut->spare, rest));
	with_helper(shortcut, LOAD | WIDE, in_thread(&stub_thread.address));
	with_helper(shortcut, STORE | WIDE, at_register(shortcut->spare, offsetof(struct update, address)));
}

static_assert(offsetof(struct update, kind) == offsetof(struct update, size) + 4 &&
                  offsetof(struct update, number) == offsetof(struct update, size) + 5,
              "fill_update sets these with one store");

static void point_to_bytes(const struct shortcut *shortcut)
{
	put_with_number(shortcut->code, ADD_NUMBER | WIDE, in_register(shortcut->spare), sizeof(struct update));
}

/* While no sum is open, the first may be described before it is certain. */
static void describe_sum(const struct shortcut *shortcut)
{
	with_spare(shortcut, ADD | WIDE, in_static(&shortcut->zone->start));
	with_spare(shortcut, STORE | WIDE, OF_MIRROR(shortcut, sums[0].address));
	with_spare(shortcut, LOAD_ADDRESS | WIDE, in_static(shortcut->patch->site));
	with_spare(shortcut, STORE | WIDE, OF_MIRROR(shortcut, sums[0].load));
	with_spare(shortcut, LOAD | WIDE, OF_MIRROR(shortcut, sums[0].address));
	with_spare(shortcut, SUBTRACT | WIDE, in_static(&shortcut->zone->start));
}

static void note_real(const struct shortcut *shortcut)
{
	struct label if_later = {.count = 0};
	put_with_number(shortcut->code, COMPARE_NUMBER | WIDE, OF_MIRROR(shortcut, draft.first_real), 0);
	jump_ahead(shortcut->code, IF_UNEQUAL, &if_later);
	with_spare(shortcut, STORE | WIDE, OF_MIRROR(shortcut, draft.first_real));
	land(shortcut->code, &if_later);
}

static void open_sum(const struct shortcut *shortcut)
{
	const struct site *load = shortcut->patch->site;
	put_with_number(shortcut->code, COMPARE_BYTE, in_static(&shortcut->patch->is_tally), false);
	refuse(shortcut, IF_EQUAL);
	require_number(shortcut, COMPARE_NUMBER, in_thread(&rewritten_callbacks), 0);
	with_helper(shortcut, LOAD | WIDE, in_thread(&bound_mirror));
	require_number(shortcut, COMPARE_NUMBER, OF_MIRROR(shortcut, sum_count), 0);
	if(load->link)
		describe_sum(shortcut);
	find_in_master(shortcut);
	require_number(shortcut, COMPARE_NUMBER, at_register(shortcut->spare, shortcut->zone->to_label),
	               (int32_t)tally_label(load->number));

	take_update(shortcut);
	if(load->number >= REAL_32)
		note_real(shortcut);
	if(load->link) {
		with_spare(shortcut, STORE | WIDE, OF_MIRROR(shortcut, sums[0].update));
		put_with_number(shortcut->code, STORE_NUMBER, OF_MIRROR(shortcut, sum_count), 1);
	}
	fill_update(shortcut, (struct update){.size = load->width, UPDATE_TALLY, load->number});
	point_to_bytes(shortcut);
	put_long_number(shortcut->code, shortcut->helper, zeros_of(load->number));
	with_helper(shortcut, STORE | WIDE, at_register(shortcut->spare, 0));
}

static void close_sum(const struct shortcut *shortcut)
{
	with_helper(shortcut, LOAD | WIDE, in_thread(&bound_mirror));
	require_number(shortcut, COMPARE_NUMBER, OF_MIRROR(shortcut, sum_count), 1);
	with_spare(shortcut, ADD | WIDE, in_static(&shortcut->zone->start));
	require_spare(shortcut, OF_MIRROR(shortcut, sums[0].address));
	with_spare(shortcut, LOAD_ADDRESS | WIDE, in_static(shortcut->patch->load));
	require_spare(shortcut, OF_MIRROR(shortcut, sums[0].load));
	put_with_number(shortcut->code, STORE_NUMBER, OF_MIRROR(shortcut, sum_count), 0);
	with_spare(shortcut, LOAD | WIDE, OF_MIRROR(shortcut, sums[0].update));
	point_to_bytes(shortcut);
}

/* The mirror must have none of the bytes. */
static void read_in_place(const struct shortcut *shortcut)
{
	const struct zone *zone = shortcut->zone;
	const unsigned width = shortcut->patch->site->width,
	               piece = width < sizeof(uint64_t) ? width : sizeof(uint64_t);
	with_helper(shortcut, LOAD | WIDE, in_thread(&stub_thread.mirrors[zone - hidden.zones]));
	with_helper(shortcut, ADD | WIDE, in_register(shortcut->spare));
	for(unsigned done = 0; done < width; done += piece)
		require_number(shortcut, COMPARE_NUMBER | (piece == LABEL_BYTES ? 0 : WIDE),
		               at_register(shortcut->helper, (ptrdiff_t)zone->to_readable + done), 0);
	find_in_master(shortcut);
	with_helper(shortcut, LOAD | WIDE, in_thread(&running.lp));
	with_helper(shortcut, LOAD, at_register(shortcut->helper, offsetof(struct lp, id)));
	put_with_number(shortcut->code, ADD_NUMBER, in_register(shortcut->helper), (int32_t)private_label(0));
	for(unsigned done = 0; done < width; done += LABEL_BYTES) {
		with_helper(shortcut, COMPARE, at_register(shortcut->spare, (ptrdiff_t)zone->to_label + done));
		refuse(shortcut, IF_UNEQUAL);
	}
}

static void write_in_place(const struct shortcut *shortcut)
{
	const unsigned width = shortcut->patch->site->width;
	const struct operand address = at_register(shortcut->spare, offsetof(struct update, address));
	read_in_place(shortcut);
	require_number(shortcut, COMPARE_NUMBER, in_thread(&running.mode), MODE_SPECULATIVE);
	with_helper(shortcut, LOAD | WIDE, in_thread(&bound_mirror));
	put_with_number(shortcut->code, COMPARE_NUMBER, OF_MIRROR(shortcut, uses_in_place), MOST_USES_IN_PLACE);
	refuse(shortcut, IF_NOT_BELOW);

	take_update(shortcut);
	put_with_number(shortcut->code, ADD_NUMBER, OF_MIRROR(shortcut, uses_in_place), 1);
	put_with_number(shortcut->code, STORE_BYTE, OF_MIRROR(shortcut, draft.forbids_replay), true);
	fill_update(shortcut, (struct update){.size = width, UPDATE_IN_PLACE});
	for(unsigned done = 0; done < width; done += sizeof(uint64_t)) {
		if(done)
			with_helper(shortcut, LOAD | WIDE, address);
		with_helper(shortcut, LOAD | (width == LABEL_BYTES ? 0 : WIDE), at_register(shortcut->helper, done));
		with_helper(shortcut, STORE | WIDE,
		            at_register(shortcut->spare, (ptrdiff_t)sizeof(struct update) + done));
	}
	with_spare(shortcut, LOAD | WIDE, in_thread(&stub_thread.address));
}

static void follow_precedent(const struct shortcut *shortcut)
{
	const unsigned ranges = shortcut->patch->site->ranges;
	require_number(shortcut, COMPARE_NUMBER, in_thread(&running.mode), MODE_SPECULATIVE);
	require_number(shortcut, COMPARE_BYTE, in_thread(&rewarp_traversal.is_running), false);
	with_helper(shortcut, LOAD | WIDE, in_thread(&traversals_next));
	with_spare(shortcut, LOAD_ADDRESS | WIDE, in_static(shortcut->patch));
	require_spare(shortcut, OF_PRECEDENT(shortcut, patch));
	with_spare(shortcut, LOAD | WIDE, in_thread(&rewarp_traversal.distance));
	require_spare(shortcut, OF_PRECEDENT(shortcut, distance));
	for(unsigned i = 0; i < ranges; i++) {
		with_spare(shortcut, LOAD | WIDE, in_thread(&rewarp_traversal.ranges[i].start));
		require_spare(shortcut, OF_PRECEDENT(shortcut, ranges[i].start));
		with_spare(shortcut, LOAD | WIDE, OF_PRECEDENT(shortcut, ranges[i].shift));
		with_spare(shortcut, STORE | WIDE, in_thread(&rewarp_traversal.ranges[i].shift));
	}
	put_with_number(shortcut->code, ADD_NUMBER | WIDE, in_thread(&traversals_next), sizeof(struct precedent));
	put_with_number(shortcut->code, STORE_BYTE, in_thread(&rewarp_traversal.is_granted), true);
	put_with_number(shortcut->code, STORE_BYTE, in_thread(&rewarp_traversal.is_running), true);
}

shortcut_writer shortcut_for(const struct patch *patch)
{
	const struct site *site = patch->site;
	if(site->kind > SITE_CHANGE)
		return site->kind == SITE_TRAVERSAL ? follow_precedent : NULL;
	if(patch->always_asks && site->number)
		return is_plain_sum(site) ? open_sum : NULL;
	if(patch->always_asks)
		return is_plain_sum(patch->load) ? close_sum : NULL;
	if(site->width != 4 && site->width != 8 && site->width != 16)
		return NULL;
	return site->kind == SITE_READ ? read_in_place : write_in_place;
}
