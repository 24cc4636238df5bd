/* The blocks that libc has allocated for itself. They are not saved, so the model must hold none, as it does after
 * regcomp or opendir. Any thread may note and forget them; that does nothing unless the process keeps records.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* While the engine runs, only what handlers cause counts. Stale words among the model's bytes may point to the rest. */
void libc_blocks_mind_only_handlers(bool only_handlers);

void libc_blocks_note(const void *block);
void libc_blocks_forget(const void *block);

/* A sorted copy, without the buffers of streams. The caller frees `starts`. */
struct libc_blocks {
	uintptr_t *starts;
	size_t count;
};

struct libc_blocks libc_blocks_now(void);
bool libc_blocks_have(const struct libc_blocks *blocks, uintptr_t address);
