/* What a trial of --check sends, and the payloads that are in doubt. */
#pragma once

#include "kernel/model/check/origin.h"

/* The bytes of a pending event's payload that a rehearsal of its sender left otherwise. */
struct stray_bytes {
	struct stray_bytes *next;
	struct origin origin;
	uint64_t sequence;
	uint8_t difference[]; /* exclusive or */
};

/* Of one run. */
struct sends {
	uint64_t times, others; /* hashes; the second of receivers, types and sizes */
	uint64_t payloads;      /* a hash of how they differ from the real ones; 0 if they do not */
};

void messages_stop(void);

/* Returns what is in doubt of the event's payload, for the caller to free; or NULL. */
struct stray_bytes *messages_take_stray_bytes(const struct event *event);

/* The offset of the first byte in doubt. */
size_t stray_bytes_start(const struct stray_bytes *stray);

/* Before each run. */
void messages_rewind(void);

void messages_note(uint64_t receiver, double time, unsigned type, const void *payload, unsigned size);
struct sends messages_sent(void);

/* Where the last rehearsal sent other bytes, they are in doubt from now on. */
void messages_adopt_differences(void);
