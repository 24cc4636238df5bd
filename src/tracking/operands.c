#include "tracking/operands.h"

#include <string.h>

enum {
	HAS_INDEX_BYTE = 4, /* in a ModRM byte */
	NO_BASE = 5,        /* there or in the index byte, unless the mode asks for a displacement */
	REX = 0x40,
	VEX_3 = 0xc4,
	VEX_2 = 0xc5,
	EVEX = 0x62,
};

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

struct memory_operand operand_read(const struct site *site, const uint8_t *instruction)
{
	const uint8_t *prefix = skip_prefixes(instruction), *bytes = instruction + site->modrm_offset;
	const unsigned mode = *bytes >> 6;
	const bool has_index_byte = (*bytes & 7) == HAS_INDEX_BYTE;
	const bool has_no_base = !mode && (bytes[has_index_byte] & 7) == NO_BASE;
	const unsigned displacement_size = mode == 2 || has_no_base ? sizeof(int32_t) : mode;
	int32_t displacement = 0;
	if(displacement_size == sizeof displacement)
		memcpy(&displacement, bytes + 1 + has_index_byte, sizeof displacement);
	else if(displacement_size)
		displacement = (int8_t)bytes[1 + has_index_byte] * (*prefix == EVEX ? site->width : 1);
	return (struct memory_operand){
	    .extensions = is_rex(prefix)        ? *prefix & 3
	                  : is_long_vex(prefix) ? ~prefix[1] >> 5 & 3
	                                        : 0,
	    .size = 1 + has_index_byte + displacement_size,
	    .displacement_size = displacement_size,
	    .displacement = displacement,
	    .is_relative = has_no_base && !has_index_byte,
	};
}

/* All before the ModRM byte. VEX and EVEX invert the extensions. */
static uint8_t *put_head(uint8_t *next, const struct site *site, const uint8_t *instruction)
{
	const uint8_t *rest = skip_prefixes(instruction), extension = site->spare >> 3;
	const uint8_t inverted = (3 ^ extension) << 5;
	next = mempcpy(next, instruction, rest - instruction);
	if(is_rex(rest)) {
		*next++ = (*rest++ & ~3) | extension;
	} else if(is_long_vex(rest)) {
		next = mempcpy(next, (const uint8_t[]){rest[0], (rest[1] & ~(3 << 5)) | inverted}, 2);
		rest += 2;
	} else if(*rest == VEX_2) {
		next = mempcpy(next, (const uint8_t[]){VEX_3, (rest[1] & 0x80) | inverted | 1, rest[1] & 0x7f}, 3);
		rest += 2;
	} else if(extension) {
		*next++ = REX | extension;
	}
	return mempcpy(next, rest, instruction + site->modrm_offset - rest);
}

uint8_t *operand_replace(uint8_t *next, const struct site *site, const uint8_t *instruction, int32_t distance)
{
	const unsigned rest = site->modrm_offset + operand_read(site, instruction).size;
	next = put_head(next, site, instruction);
	*next++ = modrm(distance ? 2 : 0, instruction[site->modrm_offset] >> 3, site->spare);
	next = mempcpy(next, &distance, distance ? sizeof distance : 0);
	return mempcpy(next, instruction + rest, site->length - rest);
}
