#include "alloc/poison.h"

#include "alloc/compiler.h"

#include <stdint.h>

REWARP_EXPORT void __asan_poison_memory_region(const volatile void *start, size_t size) __attribute__((weak));
REWARP_EXPORT void __asan_unpoison_memory_region(const volatile void *start, size_t size) __attribute__((weak));

/* The numbers and the instructions of valgrind's client requests never change, as programs have them built in. Its
 * headers would make what the engine can do depend on what was installed when it was built. */
enum request {
	CREATE_POOL = 0x1303,
	DESTROY_POOL = 0x1304,
	ALLOCATE_IN_POOL = 0x1305,
	FREE_IN_POOL = 0x1306,
	CHANGE_IN_POOL = 0x1309,
	MAKE_INACCESSIBLE = 'M' << 24 | 'C' << 16,
	MAKE_DEFINED = MAKE_INACCESSIBLE + 2,
	MAKE_DEFINED_IF_ACCESSIBLE = MAKE_INACCESSIBLE + 11,
};

enum { RED_ZONE = 16 };

/* Its address names memcheck's pool. */
static bool has_pool;

/* On a real processor the rotations cancel out, and the answer is 0. */
static uintptr_t ask_valgrind(enum request request, const void *first, uintptr_t second, uintptr_t third,
                              uintptr_t fourth)
{
	const uintptr_t words[6] = {request, (uintptr_t)first, second, third, fourth};
	uintptr_t answer = 0;
	__asm__ volatile("rolq $3, %%rdi; rolq $13, %%rdi; rolq $61, %%rdi; rolq $51, %%rdi; xchgq %%rbx, %%rbx"
	                 : "+d"(answer)
	                 : "a"(words)
	                 : "cc", "memory");
	return answer;
}

/* Valgrind's other tools do not know the request, and should profile the heap as it is. */
bool poison_has_memcheck(void)
{
	static _Atomic enum { UNKNOWN, ABSENT, PRESENT } memcheck;
	if(memcheck == UNKNOWN)
		memcheck = ask_valgrind(MAKE_DEFINED, &has_pool, sizeof has_pool, 0, 0) ? PRESENT : ABSENT;
	return memcheck == PRESENT;
}

bool poison_has_tool(void)
{
	return __asan_poison_memory_region || poison_has_memcheck();
}

void poison_lay(const void *start, size_t size)
{
	if(__asan_poison_memory_region)
		__asan_poison_memory_region(start, size);
	ask_valgrind(MAKE_INACCESSIBLE, start, size, 0, 0);
}

void poison_lift(const void *start, size_t size)
{
	if(__asan_unpoison_memory_region)
		__asan_unpoison_memory_region(start, size);
	ask_valgrind(MAKE_DEFINED, start, size, 0, 0);
}

void poison_excuse(const void *start, size_t size)
{
	if(poison_has_memcheck())
		ask_valgrind(MAKE_DEFINED_IF_ACCESSIBLE, start, size, 0, 0);
}

void poison_note_allocation(const void *block, size_t size)
{
	if(!has_pool)
		ask_valgrind(CREATE_POOL, &has_pool, RED_ZONE, true /* blocks are zeroed */, 0);
	has_pool = true;
	ask_valgrind(ALLOCATE_IN_POOL, &has_pool, (uintptr_t)block, size, 0);
	poison_lift(block, size);
}

void poison_note_resize(const char *block, size_t old_size, size_t size)
{
	ask_valgrind(CHANGE_IN_POOL, &has_pool, (uintptr_t)block, (uintptr_t)block, size);
	if(size > old_size)
		poison_lift(block + old_size, size - old_size);
	else
		poison_lay(block + size, old_size - size);
}

void poison_note_free(const void *block, size_t size)
{
	ask_valgrind(FREE_IN_POOL, &has_pool, (uintptr_t)block, 0, 0);
	poison_lay(block, size);
}

void poison_forget_blocks(void)
{
	if(has_pool)
		ask_valgrind(DESTROY_POOL, &has_pool, 0, 0, 0);
	has_pool = false;
}

void poison_forget_frames_below(const char *frame)
{
	const size_t deepest = 256 << 10;
	if(__asan_unpoison_memory_region)
		__asan_unpoison_memory_region(frame - deepest, deepest);
}
