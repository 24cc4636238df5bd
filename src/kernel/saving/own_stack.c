#include "kernel/saving/own_stack.h"

#include "alloc/cards.h"
#include "alloc/compiler.h"
#include "kernel/saving/libc_blocks.h"

#include <errno.h>
#include <sys/mman.h>

enum { SPARE_BYTES = 256 << 10 };

REWARP_EXPORT void __sanitizer_start_switch_fiber(void **save, const void *bottom, size_t size) __attribute__((weak));
REWARP_EXPORT void __sanitizer_finish_switch_fiber(void *save, const void **bottom, size_t *size) __attribute__((weak));

static KEPT struct {
	void *jump[5];
	char *lowest;
	uintptr_t canary; /* which the frames expect to find again */
} noted;

/* It grows as a process's first stack does, up to the same limit. */
bool own_stack_map(const char *lowest)
{
	char *bottom = (char *)((uintptr_t)lowest / PAGE_BYTES * PAGE_BYTES) - SPARE_BYTES;
	errno = EEXIST; /* if it gets another place */
	return mmap(bottom, OWN_STACK_TOP - bottom, PROT_READ | PROT_WRITE,
	            MAP_PRIVATE | MAP_ANONYMOUS | MAP_GROWSDOWN | MAP_STACK, -1, 0) == bottom;
}

static __attribute__((no_sanitize_address)) void tell_sanitizer(void)
{
	const size_t size = 32 << 20;
	if(!__sanitizer_start_switch_fiber)
		return;
	__sanitizer_start_switch_fiber(NULL, OWN_STACK_TOP - size, size);
	__sanitizer_finish_switch_fiber(NULL, NULL, NULL);
}

__attribute__((no_sanitize_address)) void own_stack_enter(void (*body)(void))
{
	tell_sanitizer();
	__asm__ volatile(".cfi_undefined rip; mov %0, %%rsp; xor %%ebp, %%ebp; call *%1"
	                 :
	                 : "d"(OWN_STACK_TOP), "a"(body)
	                 : "memory");
	__builtin_unreachable();
}

/* libc's setjmp would mix a secret of this process into the addresses. */
__attribute__((noinline, no_sanitize("address", "thread"))) bool
own_stack_call_resumably(bool (*body)(const void *context, bool is_resumed), const void *context)
{
	char *lowest;
	__asm__ volatile("mov %%rsp, %0; mov %%fs:0x28, %1" : "=r"(lowest), "=r"(noted.canary));
	noted.lowest = own_stack_contains(lowest) ? lowest : NULL;
	const bool is_resumed = __builtin_setjmp(noted.jump);
	libc_blocks_mind_only_handlers(true);
	const bool result = body(context, is_resumed);
	libc_blocks_mind_only_handlers(false);
	return result;
}

char *own_stack_lowest_noted(void)
{
	return noted.lowest;
}

__attribute__((no_sanitize("address", "thread"))) void own_stack_go_on(void)
{
	tell_sanitizer();
	__asm__ volatile("mov %0, %%fs:0x28" : : "r"(noted.canary));
	__builtin_longjmp(noted.jump, 1);
}
