/* What the programs of generator.c are made from. Each of a program's two files gets its own copy of these statics. */
#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A store lands in a card of its own more often than not, so a missing mark is rarely hidden by another. */
enum {
	PLACES = 1 << 19,
	SLACK = 1 << 17,
	COMPARISONS = PLACES + SLACK,
	STORED_WRITER = COMPARISONS + 256,
	ROUNDS = 40
};

#define AT(type, address) (((struct __attribute__((packed, may_alias)) { typeof(type) value; } *)(address))->value)
#define STORE(type, address, value) (AT(type, address) = (type)(value))
#define PLACE(number) (heap + hidden(number) % PLACES)
#define OBJECT(number) ((unsigned char *)hidden((uintptr_t)PLACE(number))) /* in a register, without an index */
#define ALIGNED(type, address) ((typeof(type) *)((uintptr_t)(address) & -sizeof(type)))

#define BEGIN                                                                                                          \
	uint64_t b = mix(a), c = mix(b), d = b ^ c, e = a + c, f = d * 3, g = e - b, h = f ^ a, j = g + d, k = h * 5;  \
	unsigned char *p = PLACE(b);                                                                                   \
	double real = 1;
#define END return a + b + c + d + e + f + g + h + j + k + (p - heap) + (real > 2);

#define DEFINE_FIRST                                                                                                   \
	uint64_t first(unsigned char *heap, uint64_t a)                                                                \
	{                                                                                                              \
		static uint64_t (*const steps[])(unsigned char *, uint64_t) = {step_0, step_1, step_2, step_3};        \
		return steps[a % 4](heap, a);                                                                          \
	}

#define DEFINE_EXERCISE                                                                                                \
	unsigned long exercise(unsigned char *heap, unsigned long round)                                               \
	{                                                                                                              \
		const uint64_t a = mix(round + AT(uint64_t, heap + COMPARISONS));                                      \
		current_heap = heap;                                                                                   \
		memset(thread_global, 0, sizeof thread_global);                                                        \
		if(round == ROUNDS)                                                                                    \
			return 0;                                                                                      \
		const uint64_t sum = first(heap, a);                                                                   \
		return 1 | (sum ^ (round % 2 ? step_3 : round % 4 ? step_2 : step_1)(heap, a));                        \
	}

typedef uint32_t vector __attribute__((vector_size(32)));
typedef void (*writer)(unsigned char *to, uint64_t value);

struct __attribute__((packed, may_alias)) record {
	unsigned flag : 1, small : 11;
	uint64_t wide : 50;
	unsigned char gap[50];
	uint16_t count;
};

struct __attribute__((packed, may_alias)) block {
	uint64_t words[40];
};

uint64_t first(unsigned char *heap, uint64_t a);

__attribute__((weak)) _Thread_local unsigned char *current_heap;
__attribute__((weak)) _Thread_local uint64_t thread_global[16];
static volatile uint64_t global[16];

static inline uint64_t mix(uint64_t value)
{
	value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9 + 1;
	return value ^ value >> 27;
}

/* Two places must not be a constant distance apart: they stand for different objects. */
static inline uint64_t hidden(uint64_t value)
{
	__asm__("" : "+r"(value));
	return value;
}

static inline void opaque(void)
{
	__asm__ volatile("" ::: "memory");
}

static __attribute__((noinline)) void fill(void *to, size_t size, uint64_t value)
{
	for(size_t i = 0; i < size; i++)
		((unsigned char *)to)[i] = value + i;
}

/* gcc's callers keep values in the registers that this leaves alone. */
static __attribute__((noinline)) void store_leaf(unsigned char *to, uint64_t value)
{
	STORE(uint64_t, to, value);
}

static void store_through_red_zone(unsigned char *to, uint64_t value)
{
	volatile uint64_t local[12];
	for(int i = 0; i < 12; i++)
		local[i] = value + i;
	for(int i = 0; i < 12; i++)
		STORE(uint64_t, to + 61 * i, local[11 - i]);
}

static void store_by_tail_call(unsigned char *to, uint64_t value)
{
	memset(to, value, value % 200);
}

static volatile const writer writers[] = {store_leaf, store_through_red_zone, store_by_tail_call};

static __attribute__((noinline)) void store_all(unsigned char *to, int count, ...)
{
	va_list values;
	va_start(values, count);
	while(count--)
		STORE(uint64_t, to + 100 * count, va_arg(values, uint64_t));
	va_end(values);
}

static __attribute__((noinline, cold)) void rarely(unsigned char *to)
{
	to[77] += 1;
}

static int compare(const void *left, const void *right)
{
	AT(uint32_t, current_heap + COMPARISONS) += 1;
	return memcmp(left, right, 4);
}

static __attribute__((noinline)) void store_and_leave(jmp_buf exit, unsigned char *to)
{
	*to += 1;
	longjmp(exit, 1);
}

static __attribute__((noinline)) uint64_t guarded(unsigned char *heap, uint64_t a)
{
	jmp_buf exit;
	if(!setjmp(exit))
		store_and_leave(exit, PLACE(a));
	return ++*PLACE(mix(a));
}
