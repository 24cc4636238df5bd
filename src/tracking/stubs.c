#include "tracking/stubs.h"

#include "tracking/model_image.h"
#include "tracking/operands.h"

#include <assert.h>

enum { REX = 0x40, REX_WIDE = 0x48, PREFIX_OPERAND_16 = 0x66, PUSH = 0x50, POP = 0x58, PUSH_NUMBER = 0x6a };

static_assert(MOST_JUMPS >= MOST_ZONES * 16, "an access of 64 bytes has so many checks in each zone");

struct writer {
	struct code code;
	const struct patch *patch;
	const struct site *site;
	const uint8_t *place, *original;
};

static void keep_in(struct writer *writer, unsigned machine_register, const uint64_t *slot)
{
	put_operation(&writer->code, STORE | WIDE, machine_register, in_thread(slot));
}

static void take_from(struct writer *writer, unsigned machine_register, const uint64_t *slot)
{
	put_operation(&writer->code, LOAD | WIDE, machine_register, in_thread(slot));
}

static void save_flags(struct writer *writer)
{
	if(!writer->site->keeps_flags)
		return;
	keep_in(writer, RAX, &stub_thread.helper);
	PUT(&writer->code, 0x9f, 0x0f, 0x90, 0xc0); /* lahf; seto %al */
	keep_in(writer, RAX, &stub_thread.flags);
	take_from(writer, RAX, &stub_thread.helper);
}

static void restore_flags(struct writer *writer)
{
	if(!writer->site->keeps_flags)
		return;
	keep_in(writer, RAX, &stub_thread.helper);
	take_from(writer, RAX, &stub_thread.flags);
	PUT(&writer->code, 0x04, 0x7f, 0x9e); /* add $127, %al, which overflows if seto gave 1; sahf */
	take_from(writer, RAX, &stub_thread.helper);
}

static void move_stack(struct writer *writer, int32_t distance)
{
	put_operation(&writer->code, LOAD_ADDRESS | WIDE, RSP, at_register(RSP, distance));
}

/* The address is pushed already. */
static void ask(struct writer *writer)
{
	PUT(&writer->code, PUSH | RAX);
	put_operation(&writer->code, LOAD_ADDRESS | WIDE, RAX, in_static(writer->patch));
	put_transfer(&writer->code, CALL, stub_ask);
}

static void ask_with_spare(struct writer *writer)
{
	const unsigned spare = writer->site->spare;
	move_stack(writer, -RED_ZONE_BYTES);
	PUT(&writer->code, REX | spare >> 3, PUSH | (spare & 7));
	ask(writer);
	PUT(&writer->code, REX | spare >> 3, POP | (spare & 7));
	move_stack(writer, RED_ZONE_BYTES);
}

static void ask_with_number(struct writer *writer, uint8_t number)
{
	save_flags(writer);
	move_stack(writer, -RED_ZONE_BYTES);
	PUT(&writer->code, PUSH_NUMBER, number);
	ask(writer);
	move_stack(writer, RED_ZONE_BYTES + sizeof(void *));
	restore_flags(writer);
}

/* Returns whether it could also take `origin` off the address. */
static bool load_address(struct writer *writer, uintptr_t origin)
{
	struct code *code = &writer->code;
	const struct site *site = writer->site;
	const struct memory_operand operand = operand_read(site, writer->original);
	const uint8_t *bytes = writer->original + site->modrm_offset;
	const int64_t less = operand.displacement - (int64_t)origin;
	const bool folds = less == (int32_t)less && !operand.is_relative;
	PUT(code, REX_WIDE | site->spare >> 3 << 2 | operand.extensions, LOAD_ADDRESS,
	    modrm(operand.displacement_size == sizeof(int32_t) ? *bytes >> 6 : 2, site->spare, *bytes));
	put(code, bytes + 1, operand.size - 1 - operand.displacement_size);
	if(operand.is_relative)
		put_distance(code, writer->place + site->length + operand.displacement);
	else
		put_number(code, folds ? less : operand.displacement);
	return folds;
}

static void load_offset(struct writer *writer, const struct zone *zone, struct label *if_outside)
{
	const unsigned spare = writer->site->spare;
	if(!load_address(writer, (uintptr_t)zone->start))
		put_operation(&writer->code, SUBTRACT | WIDE, spare, in_static(&zone->start));
	put_operation(&writer->code, COMPARE | WIDE, spare, in_static(&zone->limit));
	jump_ahead(&writer->code, IF_NOT_BELOW, if_outside);
}

static void go_back(struct writer *writer)
{
	put_transfer(&writer->code, JUMP, writer->place + writer->site->length);
}

/* The instruction itself, at the address in the spare register. */
static void finish_access(struct writer *writer)
{
	restore_flags(writer);
	writer->code.next = operand_replace(writer->code.next, writer->site, writer->original, 0);
	if(writer->site->keeps_spare)
		take_from(writer, writer->site->spare, &stub_thread.spare);
	go_back(writer);
}

/* Compares the bytes at a distance from the operand's with 255, or sets them to it, in pieces of up to a word. */
static void treat_flags(struct writer *writer, int32_t distance, struct label *if_clear)
{
	struct code *code = &writer->code;
	const unsigned width = writer->site->width, piece = width >= 8 ? 8 : width >= 4 ? 4 : width >= 2 ? 2 : 1;
	for(unsigned done = 0; done < width; done += piece) {
		if(piece == 2)
			PUT(code, PREFIX_OPERAND_16);
		PUT(code, (piece == 8 ? REX_WIDE : REX) | writer->site->spare >> 3);
		const uint8_t opcode = if_clear ? (piece == 1 ? 0x80 : 0x83) : (piece == 1 ? 0xc6 : 0xc7);
		PUT(code, opcode, modrm(2, if_clear ? 7 : 0, writer->site->spare));
		put_number(code, (int64_t)distance + (done + piece > width ? width - piece : done));
		put(code, &(int32_t){-1}, if_clear ? 1 : piece == 8 ? 4 : piece);
		if(if_clear)
			jump_ahead(code, IF_UNEQUAL, if_clear);
	}
}

static void try_mirror(struct writer *writer, const struct zone *zone, struct label *if_unready)
{
	const enum site_kind kind = writer->site->kind;
	struct label if_outside = {.count = 0};
	load_offset(writer, zone, &if_outside);
	put_operation(&writer->code, ADD | WIDE, writer->site->spare,
	              in_thread(&stub_thread.mirrors[zone - hidden.zones]));
	if(kind == SITE_READ || kind == SITE_CHANGE)
		treat_flags(writer, zone->to_readable, if_unready);
	if(kind == SITE_OVERWRITE || kind == SITE_CHANGE)
		treat_flags(writer, zone->to_writable, if_unready);
	if(kind == SITE_OVERWRITE)
		treat_flags(writer, zone->to_readable, NULL);
	finish_access(writer);
	land(&writer->code, &if_outside);
}

static struct shortcut begin_shortcut(struct writer *writer, const struct zone *zone, struct label *if_refused)
{
	const unsigned spare = writer->site->spare, helper = spare == RAX ? RCX : RAX;
	keep_in(writer, helper, &stub_thread.helper);
	return (struct shortcut){&writer->code, writer->patch, zone, spare, helper, if_refused};
}

static void try_shortcut(struct writer *writer, shortcut_writer write, const struct zone *zone)
{
	struct label if_outside = {.count = 0}, if_refused = {.count = 0};
	load_offset(writer, zone, &if_outside);
	const struct shortcut shortcut = begin_shortcut(writer, zone, &if_refused);
	write(&shortcut);
	take_from(writer, shortcut.helper, &stub_thread.helper);
	finish_access(writer);
	land(&writer->code, &if_refused);
	take_from(writer, shortcut.helper, &stub_thread.helper);
	land(&writer->code, &if_outside);
}

static void write_access(struct writer *writer)
{
	const struct patch *patch = writer->patch;
	const shortcut_writer shortcut = patches_listener.shortcut_for(patch);
	struct label if_unready = {.count = 0};
	if(writer->site->keeps_spare)
		keep_in(writer, writer->site->spare, &stub_thread.spare);
	save_flags(writer);
	if(!patch->always_asks) {
		for(uint32_t zones = patch->zones; zones; zones &= zones - 1)
			try_mirror(writer, &hidden.zones[__builtin_ctz(zones)], &if_unready);
		load_address(writer, 0);
		finish_access(writer);
	}
	land(&writer->code, &if_unready);
	for(uint32_t zones = shortcut ? patch->zones : 0; zones; zones &= zones - 1)
		try_shortcut(writer, shortcut, &hidden.zones[__builtin_ctz(zones)]);
	load_address(writer, 0);
	ask_with_spare(writer);
	finish_access(writer);
}

static void write_traversal(struct writer *writer)
{
	struct label if_refused = {.count = 0};
	const struct shortcut shortcut = begin_shortcut(writer, NULL, &if_refused);
	patches_listener.shortcut_for(writer->patch)(&shortcut);
	take_from(writer, shortcut.helper, &stub_thread.helper);
	go_back(writer);
	land(&writer->code, &if_refused);
	take_from(writer, shortcut.helper, &stub_thread.helper);
	ask_with_number(writer, 0);
}

static void move_vector(struct writer *writer, bool stores, unsigned index, const uint64_t *slot)
{
	put_vector_move(&writer->code, stores, writer->site->vectors[index], in_thread(slot));
}

uint8_t *stub_write(uint8_t *stub, const struct patch *patch, const uint8_t *place, const uint8_t *original)
{
	const struct site *site = patch->site;
	struct writer writer = {{stub}, patch, site, place, original};
	switch(site->kind) {
	case SITE_FILL:
	case SITE_COPY:
		ask_with_number(&writer, 0);
		put(&writer.code, original, site->length);
		ask_with_number(&writer, 1);
		break;
	case SITE_FACTORS:
		move_vector(&writer, true, 0, &stub_thread.factors[0]);
		move_vector(&writer, true, 1, &stub_thread.factors[1]);
		break;
	case SITE_STEP:
		move_vector(&writer, true, 0, &stub_thread.sum);
		ask_with_number(&writer, 0);
		move_vector(&writer, false, 0, &stub_thread.sum);
		break;
	case SITE_USE:
	case SITE_END:
		ask_with_number(&writer, 0);
		break;
	case SITE_LOOP:
		break;
	case SITE_TRAVERSAL:
		write_traversal(&writer);
		break;
	default:
		write_access(&writer);
		return writer.code.next;
	}
	go_back(&writer);
	return writer.code.next;
}
