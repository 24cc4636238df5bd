#include "tracking/stubs.h"

#include "tracking/model_image.h"

#include <string.h>

enum {
	RAX = 0,
	RSP = 4,
	RBP = 5, /* in a ModRM byte without a displacement, RIP */
	REX = 0x40,
	REX_WIDE = 0x48,
	VEX_3 = 0xc4,
	VEX_2 = 0xc5,
	EVEX = 0x62,
	ADD = 0x03,
	SUBTRACT = 0x2b,
	COMPARE = 0x3b,
	STORE = 0x89,
	LOAD = 0x8b,
	LOAD_ADDRESS = 0x8d,
	CALL = 0xe8,
	JUMP = 0xe9,
	IF_NOT_BELOW = 0x83,
	IF_UNEQUAL = 0x85,
	MOST_BRANCHES = MOST_ZONES * 17,
};

struct writer {
	uint8_t *next;
	const struct patch *patch;
	const struct site *site;
	const uint8_t *place, *original;
};

/* Jumps ahead to one place. */
struct label {
	uint8_t *ends[MOST_BRANCHES];
	unsigned count;
};

static void put(struct writer *writer, const void *bytes, size_t size)
{
	writer->next = mempcpy(writer->next, bytes, size);
}

#define PUT(writer, ...) put(writer, (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__}))

static void put_number(struct writer *writer, int64_t number)
{
	put(writer, &number, sizeof(int32_t));
}

static void put_distance(struct writer *writer, const void *target)
{
	put_number(writer, (const uint8_t *)target - (writer->next + sizeof(int32_t)));
}

static uint8_t modrm(unsigned mode, unsigned field, unsigned operand)
{
	return mode << 6 | (field & 7) << 3 | (operand & 7);
}

static void put_thread_operand(struct writer *writer, unsigned field, const void *variable)
{
	const char *thread;
	__asm__("mov %%fs:0, %0" : "=r"(thread));
	PUT(writer, modrm(0, field, RSP), modrm(0, RSP, RBP));
	put_number(writer, (const char *)variable - thread);
}

static void put_with_thread(struct writer *writer, uint8_t opcode, unsigned field, const void *variable)
{
	PUT(writer, 0x64, REX_WIDE | field >> 3 << 2, opcode);
	put_thread_operand(writer, field, variable);
}

static void put_with_static(struct writer *writer, uint8_t opcode, unsigned field, const void *variable)
{
	PUT(writer, REX_WIDE | field >> 3 << 2, opcode, modrm(0, field, RBP));
	put_distance(writer, variable);
}

/* movlps, which leaves the rest of the register alone. */
static void put_vector_move(struct writer *writer, bool stores, unsigned vector, const void *variable)
{
	PUT(writer, 0x64, REX | vector >> 3 << 2, 0x0f, 0x12 + stores);
	put_thread_operand(writer, vector, variable);
}

static void jump_ahead(struct writer *writer, uint8_t opcode, struct label *label)
{
	if(opcode != JUMP)
		PUT(writer, 0x0f);
	PUT(writer, opcode, 0, 0, 0, 0);
	label->ends[label->count++] = writer->next;
}

static void land(struct writer *writer, struct label *label)
{
	while(label->count) {
		uint8_t *end = label->ends[--label->count];
		memcpy(end - sizeof(int32_t), &(int32_t){(int32_t)(writer->next - end)}, sizeof(int32_t));
	}
}

static void save_flags(struct writer *writer)
{
	if(!writer->site->keeps_flags)
		return;
	put_with_thread(writer, STORE, RAX, &stub_thread.rax);
	PUT(writer, 0x9f, 0x0f, 0x90, 0xc0); /* lahf; seto %al */
	put_with_thread(writer, STORE, RAX, &stub_thread.flags);
	put_with_thread(writer, LOAD, RAX, &stub_thread.rax);
}

static void restore_flags(struct writer *writer)
{
	if(!writer->site->keeps_flags)
		return;
	put_with_thread(writer, STORE, RAX, &stub_thread.rax);
	put_with_thread(writer, LOAD, RAX, &stub_thread.flags);
	PUT(writer, 0x04, 0x7f, 0x9e); /* add $127, %al, which overflows if seto gave 1; sahf */
	put_with_thread(writer, LOAD, RAX, &stub_thread.rax);
}

static void move_stack(struct writer *writer, int32_t distance)
{
	PUT(writer, REX_WIDE, LOAD_ADDRESS, modrm(2, RSP, RSP), modrm(0, RSP, RSP));
	put_number(writer, distance);
}

/* The address is pushed already. */
static void ask(struct writer *writer)
{
	PUT(writer, 0x50); /* push %rax */
	put_with_static(writer, LOAD_ADDRESS, RAX, writer->patch);
	PUT(writer, CALL);
	put_distance(writer, stub_ask);
}

static void ask_with_spare(struct writer *writer)
{
	const unsigned spare = writer->site->spare;
	move_stack(writer, -RED_ZONE_BYTES);
	PUT(writer, REX | spare >> 3, 0x50 | (spare & 7)); /* push */
	ask(writer);
	PUT(writer, REX | spare >> 3, 0x58 | (spare & 7)); /* pop */
	move_stack(writer, RED_ZONE_BYTES);
}

static void ask_with_number(struct writer *writer, uint8_t number)
{
	save_flags(writer);
	move_stack(writer, -RED_ZONE_BYTES);
	PUT(writer, 0x6a, number);
	ask(writer);
	move_stack(writer, RED_ZONE_BYTES + sizeof(void *));
	restore_flags(writer);
}

/* What follows the legacy prefixes: REX, VEX, EVEX or the opcode. */
static const uint8_t *skip_prefixes(const uint8_t *bytes)
{
	while(*bytes && strchr("\x26\x2e\x36\x3e\x66\xf0\xf2\xf3", *bytes))
		bytes++;
	return bytes;
}

static bool is_rex(const uint8_t *prefix)
{
	return (*prefix & 0xf0) == REX;
}

static bool is_long_vex(const uint8_t *prefix)
{
	return *prefix == VEX_3 || *prefix == EVEX;
}

struct operand {
	uint8_t extensions; /* as in REX */
	unsigned size;      /* from the ModRM byte to the end of the displacement */
	unsigned displacement_size;
	bool is_relative, is_scaled;
};

static struct operand read_operand(const struct writer *writer)
{
	const uint8_t *prefix = skip_prefixes(writer->original), *bytes = writer->original + writer->site->modrm_offset;
	const unsigned mode = *bytes >> 6;
	const bool has_index_byte = (*bytes & 7) == RSP, has_no_base = !mode && (bytes[has_index_byte] & 7) == RBP;
	const unsigned displacement_size = mode == 2 || has_no_base ? sizeof(int32_t) : mode;
	return (struct operand){
	    .extensions = is_rex(prefix)        ? *prefix & 3
	                  : is_long_vex(prefix) ? ~prefix[1] >> 5 & 3
	                                        : 0,
	    .size = 1 + has_index_byte + displacement_size,
	    .displacement_size = displacement_size,
	    .is_relative = has_no_base && !has_index_byte,
	    .is_scaled = *prefix == EVEX && mode == 1,
	};
}

static int64_t displacement_of(const struct writer *writer, struct operand operand)
{
	const uint8_t *end = writer->original + writer->site->modrm_offset + operand.size;
	int32_t number;
	if(operand.displacement_size < sizeof number)
		return operand.displacement_size ? (int8_t)end[-1] * (operand.is_scaled ? writer->site->width : 1) : 0;
	memcpy(&number, end - sizeof number, sizeof number);
	return number;
}

/* Returns whether it could also take `origin` off the address. */
static bool load_address(struct writer *writer, uintptr_t origin)
{
	const struct site *site = writer->site;
	const struct operand operand = read_operand(writer);
	const uint8_t *bytes = writer->original + site->modrm_offset;
	const int64_t displacement = displacement_of(writer, operand), less = displacement - (int64_t)origin;
	const bool folds = less == (int32_t)less && !operand.is_relative;
	PUT(writer, REX_WIDE | site->spare >> 3 << 2 | operand.extensions, LOAD_ADDRESS,
	    modrm(operand.displacement_size == sizeof(int32_t) ? *bytes >> 6 : 2, site->spare, *bytes));
	put(writer, bytes + 1, operand.size - 1 - operand.displacement_size);
	if(operand.is_relative)
		put_distance(writer, writer->place + site->length + displacement);
	else
		put_number(writer, folds ? less : displacement);
	return folds;
}

static void go_back(struct writer *writer)
{
	PUT(writer, JUMP);
	put_distance(writer, writer->place + writer->site->length);
}

/* All before the ModRM byte, for an operand whose only register is the spare. VEX and EVEX invert the extensions. */
static void put_head(struct writer *writer)
{
	const uint8_t *next = skip_prefixes(writer->original), extension = writer->site->spare >> 3;
	const uint8_t inverted = (3 ^ extension) << 5;
	put(writer, writer->original, next - writer->original);
	if(is_rex(next))
		PUT(writer, (*next & ~3) | extension);
	else if(is_long_vex(next))
		PUT(writer, next[0], (next[1] & ~(3 << 5)) | inverted);
	else if(*next == VEX_2)
		PUT(writer, VEX_3, (next[1] & 0x80) | inverted | 1, next[1] & 0x7f);
	else if(extension)
		PUT(writer, REX | extension);
	next += is_rex(next) ? 1 : is_long_vex(next) || *next == VEX_2 ? 2 : 0;
	put(writer, next, writer->original + writer->site->modrm_offset - next);
}

/* The instruction itself, at the address in the spare register. */
static void finish_access(struct writer *writer)
{
	const struct site *site = writer->site;
	const unsigned rest = site->modrm_offset + read_operand(writer).size;
	restore_flags(writer);
	put_head(writer);
	PUT(writer, modrm(0, writer->original[site->modrm_offset] >> 3, site->spare));
	put(writer, writer->original + rest, site->length - rest);
	if(site->keeps_spare)
		put_with_thread(writer, LOAD, site->spare, &stub_thread.spare);
	go_back(writer);
}

/* Compares the bytes at a distance from the operand's with 255, or sets them to it, in pieces of up to a word. */
static void treat_flags(struct writer *writer, int32_t distance, struct label *if_clear)
{
	const unsigned width = writer->site->width, piece = width >= 8 ? 8 : width >= 4 ? 4 : width >= 2 ? 2 : 1;
	for(unsigned done = 0; done < width; done += piece) {
		if(piece == 2)
			PUT(writer, 0x66);
		PUT(writer, (piece == 8 ? REX_WIDE : REX) | writer->site->spare >> 3);
		const uint8_t opcode = if_clear ? (piece == 1 ? 0x80 : 0x83) : (piece == 1 ? 0xc6 : 0xc7);
		PUT(writer, opcode, modrm(2, if_clear ? 7 : 0, writer->site->spare));
		put_number(writer, (int64_t)distance + (done + piece > width ? width - piece : done));
		put(writer, &(int32_t){-1}, if_clear ? 1 : piece == 8 ? 4 : piece);
		if(if_clear)
			jump_ahead(writer, IF_UNEQUAL, if_clear);
	}
}

static void try_zone(struct writer *writer, const struct zone *zone, struct label *if_unready)
{
	const enum site_kind kind = writer->site->kind;
	const unsigned spare = writer->site->spare;
	struct label if_outside = {.count = 0};
	if(!load_address(writer, (uintptr_t)zone->start))
		put_with_static(writer, SUBTRACT, spare, &zone->start);
	put_with_static(writer, COMPARE, spare, &zone->limit);
	jump_ahead(writer, IF_NOT_BELOW, &if_outside);
	put_with_thread(writer, ADD, spare, &stub_thread.mirrors[zone - hidden.zones]);
	if(kind == SITE_READ || kind == SITE_CHANGE)
		treat_flags(writer, zone->to_readable, if_unready);
	if(kind == SITE_OVERWRITE || kind == SITE_CHANGE)
		treat_flags(writer, zone->to_writable, if_unready);
	if(kind == SITE_OVERWRITE)
		treat_flags(writer, zone->to_readable, NULL);
	finish_access(writer);
	land(writer, &if_outside);
}

static void write_access(struct writer *writer)
{
	struct label if_unready = {.count = 0};
	if(writer->site->keeps_spare)
		put_with_thread(writer, STORE, writer->site->spare, &stub_thread.spare);
	save_flags(writer);
	if(!writer->patch->always_asks) {
		for(unsigned i = 0; i < MOST_ZONES; i++)
			if(writer->patch->zones >> i & 1)
				try_zone(writer, &hidden.zones[i], &if_unready);
		load_address(writer, 0);
		finish_access(writer);
	}
	land(writer, &if_unready);
	load_address(writer, 0);
	ask_with_spare(writer);
	finish_access(writer);
}

uint8_t *stub_write(uint8_t *stub, const struct patch *patch, const uint8_t *place, const uint8_t *original)
{
	const struct site *site = patch->site;
	struct writer writer = {stub, patch, site, place, original};
	switch(site->kind) {
	case SITE_FILL:
	case SITE_COPY:
		ask_with_number(&writer, 0);
		put(&writer, original, site->length);
		ask_with_number(&writer, 1);
		break;
	case SITE_FACTORS:
		put_vector_move(&writer, true, site->vectors[0], &stub_thread.factors[0]);
		put_vector_move(&writer, true, site->vectors[1], &stub_thread.factors[1]);
		break;
	case SITE_USE:
	case SITE_END:
		ask_with_number(&writer, 0);
		break;
	case SITE_STEP:
		put_vector_move(&writer, true, site->vectors[0], &stub_thread.sum);
		ask_with_number(&writer, 0);
		put_vector_move(&writer, false, site->vectors[0], &stub_thread.sum);
		break;
	default:
		write_access(&writer);
		return writer.next;
	}
	go_back(&writer);
	return writer.next;
}
