/* Writes the few x86-64 instructions that stubs (tracking/stubs.h) are made of. Registers go by their numbers. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { RAX = 0, RCX = 1, RSP = 4 };

/* An operation on 64 bits has WIDE added. */
enum opcode {
	ADD = 0x03,
	SUBTRACT = 0x2b,
	COMPARE = 0x3b,
	TEST = 0x85,
	STORE = 0x89,
	LOAD = 0x8b,
	LOAD_ADDRESS = 0x8d,
	WIDE = 0x100,
};

/* The same with a number as the second operand: the opcode, and above WIDE the field that completes it. */
enum number_opcode {
	ADD_NUMBER = 0x81,
	COMPARE_BYTE = 0x80 | 7 << 9,
	COMPARE_NUMBER = 0x81 | 7 << 9,
	STORE_BYTE = 0xc6,
	STORE_NUMBER = 0xc7,
	TEST_NUMBER = 0xf7,
};

enum transfer { IF_NOT_BELOW = 0x83, IF_EQUAL = 0x84, IF_UNEQUAL = 0x85, CALL = 0xe8, JUMP = 0xe9 };

struct operand {
	enum { IN_REGISTER, AT_REGISTER, IN_THREAD, IN_STATIC } kind;
	unsigned base;
	intptr_t place; /* a displacement, or an address */
};

static inline struct operand in_register(unsigned number)
{
	return (struct operand){IN_REGISTER, number, 0};
}

static inline struct operand at_register(unsigned base, ptrdiff_t displacement)
{
	return (struct operand){AT_REGISTER, base, displacement};
}

/* The same variable of whichever thread runs the code. */
struct operand in_thread(const void *variable);

/* It must be within 2 GB of the code. */
static inline struct operand in_static(const void *variable)
{
	return (struct operand){IN_STATIC, 0, (intptr_t)variable};
}

enum { MOST_JUMPS = 512 };

/* Jumps ahead to one place. */
struct label {
	uint8_t *ends[MOST_JUMPS];
	unsigned count;
};

struct code {
	uint8_t *next;
};

void put(struct code *code, const void *bytes, size_t size);

#define PUT(code, ...) put(code, (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__}))

/* These put four bytes. */
void put_number(struct code *code, int64_t number);
void put_distance(struct code *code, const void *target);

void put_operation(struct code *code, unsigned opcode, unsigned field, struct operand operand);
void put_with_number(struct code *code, unsigned opcode, struct operand operand, int32_t number);
void put_long_number(struct code *code, unsigned target, uint64_t number);

/* movlps, which leaves the rest of the register alone. */
void put_vector_move(struct code *code, bool stores, unsigned vector, struct operand operand);

void put_transfer(struct code *code, enum transfer transfer, const void *target);
void jump_ahead(struct code *code, enum transfer transfer, struct label *label);
void land(struct code *code, struct label *label);
