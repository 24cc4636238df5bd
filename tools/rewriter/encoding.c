#include "rewriter/encoding.h"

#include <string.h>

enum { ESCAPE = 0x0f, REGISTER_FORM = 0xc0, GROUP_5 = 0xff };

/* Prefixes, as sets for is_one_of(). */
#define REPEATS "\xf2\xf3"
#define GS "\x65"
#define ADDRESS_SIZE "\x67"
#define SEGMENTS "\x26\x2e\x36\x3e\x64"
#define OTHER_PREFIXES SEGMENTS "\x66\xf0"

static bool is_one_of(uint8_t byte, const char *bytes)
{
	return byte && strchr(bytes, byte);
}

static bool is_rex(uint8_t byte)
{
	return (byte & 0xf0) == 0x40;
}

static bool is_prefix(uint8_t byte)
{
	return is_rex(byte) || is_one_of(byte, REPEATS GS ADDRESS_SIZE OTHER_PREFIXES);
}

/* Capstone takes embedded rounding for an extra byte, and lets a bit meant for vectors renumber a general register. */
static bool is_misread_evex(const uint8_t *evex)
{
	if(evex[5] < REGISTER_FORM)
		return false;
	const bool rounds = evex[3] & 0x10, extends_operand = !(evex[1] & 0x40);
	const bool names_general_register = is_one_of(evex[4], "\x2a\x6e\x7a\x7b\x7c\x7e");
	return rounds || (extends_operand && names_general_register);
}

/* Newer instructions that Capstone takes for the no-operations and fences whose encodings they borrowed, and operands
 * to which it gives a wrong size. */
static bool is_misread_escape(const struct encoding *encoding)
{
	const uint8_t opcode = encoding->opcode[1], modrm = encoding->opcode[2];
	const bool is_endbr64 = opcode == 0x1e && modrm == 0xfa;
	const bool has_two_sizes = encoding->operand_size && encoding->rex & 8;
	if(opcode == 0xae)
		return encoding->repeat || has_two_sizes || (modrm >= REGISTER_FORM && encoding->operand_size);
	if(opcode == 0xbc || opcode == 0xbd) /* bsf, bsr */
		return has_two_sizes || encoding->repeat == REPEAT_WHILE_UNEQUAL;
	if(opcode == 0x38 && (encoding->opcode[2] & ~1) == 0xf0) /* movbe */
		return has_two_sizes;
	if(opcode >= 0x60 && opcode <= 0x62) /* punpckl in MMX */
		return !encoding->operand_size && modrm < REGISTER_FORM;
	if(opcode == 0x7e) /* movq, with a needless REX.W */
		return encoding->repeat && encoding->rex & 8;
	if(opcode == 0x38 && encoding->opcode[2] == 0xf6) /* wrss */
		return !encoding->operand_size && !encoding->repeat;
	return opcode >= 0x19 && opcode <= 0x1e && !is_endbr64;
}

/* Capstone 5 gives far calls and jumps the names of near ones. */
static bool is_misread_group(const struct encoding *encoding)
{
	enum { FAR_CALL = 3, FAR_JUMP = 5, PUSH = 6 };
	const unsigned operation = encoding->opcode[1] >> 3 & 7;
	return operation == FAR_CALL || operation == FAR_JUMP || (operation == PUSH && encoding->operand_size);
}

static bool has_misread_prefixes(const struct encoding *encoding, const uint8_t *prefixes, size_t count)
{
	const uint8_t opcode = encoding->opcode[0];
	const bool is_padding = opcode == ESCAPE && encoding->opcode[1] == 0x1f;
	for(size_t i = 0; i < count; i++) {
		/* GS belongs to the card table, and no heap lies within reach of a 32-bit address. */
		if(is_one_of(prefixes[i], GS ADDRESS_SIZE))
			return true;
		/* Capstone forgets a repeat prefix that is not the last. */
		if(i && is_one_of(prefixes[i - 1], REPEATS) && !is_rex(prefixes[i]) && !is_string_store(encoding))
			return true;
		/* And Capstone 4 an operand size before a segment, which only padding has. */
		if(i && prefixes[i - 1] == 0x66 && is_one_of(prefixes[i], SEGMENTS) && !is_padding)
			return true;
	}
	if(is_prefix(opcode) || (opcode == 0x90 && encoding->rex))
		return true;
	if(!encoding->operand_size || is_string_store(encoding))
		return false;
	return encoding->repeat || is_one_of(opcode, "\x63\x8f\xc2"); /* movsxd, pop, ret */
}

bool encoding_read(struct encoding *encoding, const uint8_t *bytes, size_t size)
{
	size_t count = 0;
	while(count < size && is_prefix(bytes[count]) && !(count && is_rex(bytes[count - 1])))
		count++;
	*encoding = (struct encoding){
	    .operand_size = memchr(bytes, 0x66, count),
	    .thread_local = memchr(bytes, 0x64, count),
	    .rex = count && is_rex(bytes[count - 1]) ? bytes[count - 1] : 0,
	};
	for(size_t i = 0; i < count; i++)
		if(is_one_of(bytes[i], REPEATS))
			encoding->repeat = bytes[i];
	memcpy(encoding->opcode, bytes + count,
	       size - count < sizeof encoding->opcode ? size - count : sizeof encoding->opcode);

	if(has_misread_prefixes(encoding, bytes, count))
		return false;
	if(encoding->opcode[0] == EVEX) {
		const uint8_t *evex = encoding->opcode;
		encoding->broadcast_bytes = !(evex[3] & 0x10) ? 0 : evex[2] & 0x80 ? 8 : 4;
		return !is_misread_evex(evex);
	}
	if(encoding->opcode[0] == GROUP_5)
		return !is_misread_group(encoding);
	return encoding->opcode[0] != ESCAPE || !is_misread_escape(encoding);
}
