#include "tracking/patches.h"

#include "alloc/memory.h"
#include "tracking/guard.h"
#include "tracking/model_image.h"
#include "tracking/stubs.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
	MOST_PATCHES = 1 << 13,
	STUB_BYTES = 16 << 20,
	STUB_ALIGNMENT = 32,
	FARTHEST_PART = 2048, /* sites, from the store of a sum */
	CLONES = CODE_VERSIONS - CODE_TRACKED,
	NO_OPERATION = 0x90,
};

/* A stub, and what it has replaced. A later one may supersede it. */
struct stub {
	uint8_t *start, *place;
	struct patch *patch;
	uint8_t original[LONGEST_INSTRUCTION];
};

struct listener patches_listener;
_Thread_local struct stub_thread stub_thread;

/* Static, so that they lie within reach of a jump from the model's code. */
static _Alignas(PAGE_BYTES) uint8_t stub_code[STUB_BYTES];
static struct patch patches[MOST_PATCHES];

static size_t patch_count, code_used;
static struct stub *stubs; /* by rising start */
static size_t stub_count, stub_capacity;
static bool has_redirected_calls;

/* Other threads may be running on the same pages, so those stay executable. Taking the right to write away interrupts
 * their processors, which therefore fetch the new code. */
static bool set_writable(bool is_writable)
{
	const struct model_image *image = &rewarp_model_image;
	char *start = page_of(image->code + image->plain_size);
	const int protection = PROT_READ | PROT_EXEC | (is_writable ? PROT_WRITE : 0);
	return !mprotect(stub_code, sizeof stub_code, protection) &&
	       !mprotect(start, image->code + image->size - start, protection);
}

static uint8_t *place_of(const struct site *site, unsigned clone)
{
	return site->offsets[clone] ? (uint8_t *)rewarp_model_image.code + site->offsets[clone] : NULL;
}

/* ThreadSanitizer's record of code is read-only, so it must not see this, nor a call of memcpy. */
__attribute__((no_sanitize("thread"))) static void put_code(volatile uint8_t *place, const void *bytes, size_t size)
{
	for(size_t i = 0; i < size; i++)
		place[i] = ((const uint8_t *)bytes)[i];
}

static void write_transfer(uint8_t *place, uint8_t opcode, const void *target)
{
	const int32_t distance = (int32_t)((const uint8_t *)target - (place + JUMP_BYTES));
	put_code(place, &opcode, 1);
	put_code(place + 1, &distance, sizeof distance);
}

static const struct stub *stub_holding(const uint8_t *instruction)
{
	if(instruction < stub_code || instruction >= stub_code + code_used)
		return NULL;
	const struct stub *stub = stubs;
	for(size_t count = stub_count; count > 1; count -= count / 2)
		stub += stub[count / 2].start <= instruction ? count / 2 : 0;
	return stub;
}

/* The stub that a place jumps to, or NULL. */
static const struct stub *stub_at(const uint8_t *place)
{
	int32_t distance;
	memcpy(&distance, place + 1, sizeof distance);
	return *place == JUMP ? stub_holding(place + JUMP_BYTES + distance) : NULL;
}

static struct patch *patch_for(const struct site *site)
{
	const struct stub *stub = stub_at(place_of(site, CODE_UNDOABLE - CODE_TRACKED));
	if(stub)
		return stub->patch;
	patches[patch_count] = (struct patch){.site = site};
	return &patches[patch_count++];
}

static void write_stubs(struct patch *patch)
{
	for(unsigned clone = 0; clone < CLONES; clone++) {
		struct stub stub = {stub_code + code_used, place_of(patch->site, clone), patch, {0}};
		if(!stub.place || clone == CODE_CHECKED - CODE_TRACKED)
			continue;
		const struct stub *earlier = stub_at(stub.place);
		memcpy(stub.original, earlier ? earlier->original : stub.place, patch->site->length);
		code_used =
		    round_up(stub_write(stub.start, patch, stub.place, stub.original) - stub_code, STUB_ALIGNMENT);
		write_transfer(stub.place, JUMP, stub.start);
		MEMORY_RESERVE(stubs, stub_count, stub_capacity);
		stubs[stub_count++] = stub;
	}
}

static bool begin_patching(size_t count)
{
	return patch_count + count <= MOST_PATCHES && code_used + count * CLONES * LONGEST_STUB <= STUB_BYTES &&
	       set_writable(true);
}

bool patches_redirect(const void *instruction, const struct zone *zone, const char *address)
{
	const struct site *site = site_at(instruction);
	if(!site || site->kind > SITE_COPY || !begin_patching(1))
		return false;
	struct patch *patch = patch_for(site);
	const uint32_t before = patch->zones;
	patch->address = address;
	patch->zones |= 1U << (zone - hidden.zones);
	if(patch->zones != before)
		write_stubs(patch);
	set_writable(false);
	return patch->zones != before;
}

static void make_ask(const struct site *site, const struct patch *load)
{
	struct patch *patch = patch_for(site);
	if(!patch->always_asks) {
		patch->always_asks = true;
		patch->load = load ? load->site : NULL;
		patch->zones |= load ? load->zones : 0;
		write_stubs(patch);
	}
}

bool patches_make_tally(const struct patch *load)
{
	const struct site_table *table = &rewarp_model_image.sites;
	const struct site *store = load->site + load->site->link;
	if(load->is_tally || load->is_no_tally ||
	   !begin_patching(1 + MOST_STORES + 2 * MOST_ADDITIONS + MOST_USES + MOST_ENDS))
		return false;
	patch_for(load->site)->is_tally = true;
	make_ask(load->site, load);
	make_ask(store, load);
	const size_t index = store - table->all;
	for(size_t i = index > FARTHEST_PART ? index - FARTHEST_PART : 0; i < table->count && i < index + FARTHEST_PART;
	    i++)
		if(!table->all[i].number && table->all[i].kind != SITE_CALL && table->all[i].kind != SITE_JUMP &&
		   &table->all[i] + table->all[i].link == store)
			make_ask(&table->all[i], load);
	set_writable(false);
	return true;
}

void patches_rule_out_tally(const struct site *load)
{
	struct patch *patch = patch_for(load);
	patch->is_tally = false;
	patch->is_no_tally = true;
}

static void make_traversal(struct patch *access)
{
	const struct site *loop = access->site;
	while(loop->kind != SITE_LOOP)
		loop--;
	if(!begin_patching(2))
		return;
	access->has_traversal = true;
	make_ask(loop + 1, NULL);
	make_ask(loop, NULL);
	set_writable(false);
}

void patches_make_traversals(bool (*is_wanted)(const char *address))
{
	for(struct patch *patch = patches; patch < patches + patch_count; patch++)
		if(patch->site->is_shifted && !patch->has_traversal && is_wanted(patch->address))
			make_traversal(patch);
}

void patches_rule_out_traversal(const struct site *traversal)
{
	patch_for(traversal)->is_no_traversal = true;
}

static void redirect_call(const struct site *site)
{
	for(unsigned clone = 0; clone < CLONES; clone++) {
		uint8_t *place = place_of(site, clone);
		if(clone == CODE_CHECKED - CODE_TRACKED)
			continue;
		for(size_t i = 0; i < site->length; i++)
			put_code(place + i, &(uint8_t){NO_OPERATION}, 1);
		write_transfer(place + site->length - JUMP_BYTES, site->kind == SITE_CALL ? CALL : JUMP,
		               (const char *)&site->link + site->link);
	}
}

bool patches_redirect_calls(void)
{
	const struct site_table *table = &rewarp_model_image.sites;
	if(has_redirected_calls || !set_writable(true))
		return false;
	for(const struct site *site = table->all; site < table->all + table->count; site++)
		if(site->kind == SITE_CALL || site->kind == SITE_JUMP)
			redirect_call(site);
	set_writable(false);
	return has_redirected_calls = true;
}

void patches_remove(void)
{
	if(!stub_count || !set_writable(true))
		return;
	for(const struct stub *stub = stubs; stub < stubs + stub_count; stub++)
		put_code(stub->place, stub->original, JUMP_BYTES);
	set_writable(false);
	free(stubs);
	stubs = NULL;
	patch_count = code_used = stub_count = stub_capacity = 0;
}

const void *patches_origin_of(const void *instruction)
{
	const struct stub *stub = stub_holding(instruction);
	return stub ? stub->place : instruction;
}
