/* The call of the model that --check is watching. The hooks of the checked version take no context, so there is one. */
#pragma once

#define TRIAL_REGION_START 0
#define TRIAL_REGION_SIZE 8
#define TRIAL_CELLS 16
#define TRIAL_READINESS 24
#define TRIAL_PATH 40
#define TRIAL_ACCESSES 48
#define TRIAL_LOCALS 56
#define TRIAL_LOCALS_SIZE 64

#ifndef __ASSEMBLER__

#include "tracking/access.h"

#include <assert.h>

/* Blocks are aligned to it, so no two share a granule. */
enum { GRANULE = 16 };

/* Each granule of the LPs' heaps has a cell. Its room and its tag are filled in when it is first used. */
enum cell {
	CELL_ROOM = 31,          /* how many of its bytes belong to a block in use */
	CELL_OPEN = 1 << 5,      /* it lies in one of the trial's spans */
	CELL_IN_DOUBT = 1 << 6,  /* check/undo.c has other values for it */
	CELL_CHANGED = 1 << 7,   /* by an event */
	CELL_PUBLISHED = 1 << 8, /* another LP's event has read its block */
	CELL_FLAGS = CELL_OPEN | CELL_IN_DOUBT | CELL_CHANGED | CELL_PUBLISHED,
	CELL_TAG_SHIFT = 9, /* the low bits of its LP's id */
};

#define CELL_TAG (UINT32_MAX << CELL_TAG_SHIFT)

struct granule {
	uint64_t words[GRANULE / sizeof(uint64_t)];
};

struct span {
	struct granule *start;
	size_t count;
};

/* Why a trial cannot be rehearsed. */
enum gap { GAP_NONE, GAP_EFFECT, GAP_LIBRARY, GAP_ELSEWHERE, GAP_TOO_LARGE, GAP_IRREVOCABLE };

struct trial {
	uintptr_t region_start;
	size_t region_size;
	uint32_t *cells;
	/* A cell needs no attention if it agrees with `bits` in all of `mask` but the room, which that includes. */
	struct readiness {
		uint32_t bits, mask;
	} readiness[2]; /* for a read and for a write */

	uint64_t path; /* the sum of the addresses used so far */
	uint64_t accesses;
	uintptr_t locals; /* the executable's thread-local variables */
	size_t locals_size;
	uint64_t real_accesses;

	/* The granules that the real run has written, or read while they were in doubt; and what they held before. */
	struct span *spans; /* the first is empty */
	struct granule *saved;
	size_t span_count, span_capacity, saved_count, saved_capacity;

	uintptr_t stack_top, stack_deepest;
	uintptr_t payload; /* the handler's copy */
	size_t payload_room;
	uintptr_t error_number; /* the address of errno */

	enum gap gap;
	bool is_event; /* not INIT, the predicate or a final event, which run alone anyway */
	bool is_rehearsal;
};

static_assert(offsetof(struct trial, region_start) == TRIAL_REGION_START &&
                  offsetof(struct trial, region_size) == TRIAL_REGION_SIZE &&
                  offsetof(struct trial, cells) == TRIAL_CELLS &&
                  offsetof(struct trial, readiness) == TRIAL_READINESS && offsetof(struct trial, path) == TRIAL_PATH &&
                  offsetof(struct trial, accesses) == TRIAL_ACCESSES &&
                  offsetof(struct trial, locals) == TRIAL_LOCALS &&
                  offsetof(struct trial, locals_size) == TRIAL_LOCALS_SIZE && ACCESS_READ == 0 && ACCESS_WRITE == 1,
              "check/shortcut.S reads the trial by these offsets");

extern struct trial trial;

static inline uint32_t *cell_of(const void *address)
{
	return &trial.cells[((uintptr_t)address - trial.region_start) / GRANULE];
}

static inline void trial_note_gap(enum gap gap)
{
	trial.gap = trial.gap ? trial.gap : gap;
}

static inline void trial_note_depth(const void *stack)
{
	if((uintptr_t)stack < trial.stack_deepest)
		trial.stack_deepest = (uintptr_t)stack;
}

/* Whether the real run may go on without the listener. It opens granules where that is simple. */
bool trial_lets_pass(const void *address, size_t size, enum access access);

/* Whether a rehearsal may make the access, as it can be undone. */
bool trial_may_rehearse(const void *address, size_t size, enum access access);

/* The same two as filters, which also follow the path. */
bool trial_filter(const void *address, size_t size, enum access access);
bool trial_filter_rehearsal(const void *address, size_t size, enum access access);
void trial_shortcut(void);

#endif
