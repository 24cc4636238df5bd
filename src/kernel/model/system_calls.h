/* System calls that the model or a library makes without libc, and so without a gate.
 *
 * Linux 5.11 can trap them (syscall user dispatch), and each then counts as an effect. Nothing is trapped if no code is
 * suspected of them, nor under valgrind or a sanitizer, which make such calls themselves.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Adds a library's code to the suspects. For one thread at a time, while no other runs a handler. */
void system_calls_suspect(const void *code, size_t size);

/* For the calling thread. After the first time it costs a store. A call that is let through may turn it off. */
void system_calls_trap(bool on);
