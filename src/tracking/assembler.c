#include "tracking/assembler.h"

#include "tracking/operands.h"

#include <string.h>

enum {
	PREFIX_FS = 0x64,
	REX = 0x40,
	ESCAPE = 0x0f,
	NO_BASE = 5, /* in a ModRM byte, that stands for RIP */
	LOAD_LONG_NUMBER = 0xb8,
	LOAD_LOW_VECTOR = 0x12,
};

struct operand in_thread(const void *variable)
{
	const char *thread;
	__asm__("mov %%fs:0, %0" : "=r"(thread));
	return (struct operand){IN_THREAD, 0, (const char *)variable - thread};
}

void put(struct code *code, const void *bytes, size_t size)
{
	code->next = mempcpy(code->next, bytes, size);
}

void put_number(struct code *code, int64_t number)
{
	put(code, &number, sizeof(int32_t));
}

void put_distance(struct code *code, const void *target)
{
	put_number(code, (const uint8_t *)target - (code->next + sizeof(int32_t)));
}

static void put_prefixes(struct code *code, unsigned opcode, unsigned field, struct operand operand)
{
	const uint8_t rex = REX | (opcode & WIDE ? 8 : 0) | field >> 3 << 2 | operand.base >> 3;
	if(operand.kind == IN_THREAD)
		PUT(code, PREFIX_FS);
	if(rex != REX)
		PUT(code, rex);
}

/* So many more bytes of the instruction follow. */
static void put_operand(struct code *code, unsigned field, struct operand operand, size_t rest)
{
	const bool is_short = operand.kind == AT_REGISTER && operand.place == (int8_t)operand.place;
	if(operand.kind == IN_REGISTER)
		PUT(code, modrm(3, field, operand.base));
	else if(operand.kind == IN_THREAD)
		PUT(code, modrm(0, field, RSP), modrm(0, RSP, NO_BASE));
	else if(operand.kind == IN_STATIC)
		PUT(code, modrm(0, field, NO_BASE));
	else
		PUT(code, modrm(is_short ? 1 : 2, field, operand.base));
	if(operand.kind == AT_REGISTER && (operand.base & 7) == RSP)
		PUT(code, modrm(0, RSP, RSP));

	if(operand.kind == IN_STATIC)
		put_number(code, operand.place - (intptr_t)(code->next + sizeof(int32_t) + rest));
	else if(operand.kind != IN_REGISTER)
		put(code, &operand.place, is_short ? 1 : sizeof(int32_t));
}

void put_operation(struct code *code, unsigned opcode, unsigned field, struct operand operand)
{
	put_prefixes(code, opcode, field, operand);
	PUT(code, opcode);
	put_operand(code, field, operand, 0);
}

void put_with_number(struct code *code, unsigned opcode, struct operand operand, int32_t number)
{
	const bool is_byte = !(opcode & 1), is_shortened = (uint8_t)opcode == ADD_NUMBER && number == (int8_t)number;
	const size_t size = is_byte || is_shortened ? 1 : sizeof number;
	put_prefixes(code, opcode, 0, operand);
	PUT(code, opcode | is_shortened << 1);
	put_operand(code, opcode / (2 * WIDE), operand, size);
	put(code, &number, size);
}

void put_long_number(struct code *code, unsigned target, uint64_t number)
{
	put_prefixes(code, WIDE, 0, in_register(target));
	PUT(code, LOAD_LONG_NUMBER | (target & 7));
	put(code, &number, sizeof number);
}

void put_vector_move(struct code *code, bool stores, unsigned vector, struct operand operand)
{
	put_prefixes(code, 0, vector, operand);
	PUT(code, ESCAPE, LOAD_LOW_VECTOR + stores);
	put_operand(code, vector, operand, 0);
}

void put_transfer(struct code *code, enum transfer transfer, const void *target)
{
	if(transfer < CALL)
		PUT(code, ESCAPE);
	PUT(code, transfer);
	put_distance(code, target);
}

void jump_ahead(struct code *code, enum transfer transfer, struct label *label)
{
	put_transfer(code, transfer, code->next);
	label->ends[label->count++] = code->next;
}

void land(struct code *code, struct label *label)
{
	while(label->count) {
		uint8_t *end = label->ends[--label->count];
		memcpy(end - sizeof(int32_t), &(int32_t){(int32_t)(code->next - end)}, sizeof(int32_t));
	}
}
