/* Committed output: what handlers write through stdio appears once, in event order.
 *
 * A write becomes a record that carries its event. A speculative event's records wait for its commit; committed ones
 * wait in their worker's buffer until a barrier sorts and writes them.
 */
#pragma once

#include "kernel/events/journal.h"
#include "kernel/model/output_digest.h"
#include "kernel/report/counters.h"
#include "kernel/report/progress.h"
#include "kernel/transport/shared_files.h"

struct output_record {
	size_t size;
	size_t text_size;
	FILE *stream;   /* means nothing on another rank */
	int32_t shared; /* the stream's number among the shared files, or -1 */
	uint32_t lp;
	bool closes, is_standard_output;
	struct event event; /* with its payload if that orders it; then the text */
};

/* Records, back to back. It starts as zeros. */
struct output_buffer {
	char *bytes;
	size_t size, capacity;
};

/* Where all workers of a rank write. Only one of them writes directly at a time. */
struct outlet {
	struct shared_files *shared_files;
	struct progress progress;
	struct output_digest digest;
};

/* A record of an uncommitted event. */
struct pending_output {
	struct pending_output *next;
	uint64_t place; /* of the event in the journal; 0 once it is undone */
	struct output_record record;
};

/* One worker's. */
struct output {
	struct output_buffer committed;
	bool is_urgent; /* a barrier should write it soon */
	struct outlet *outlet;
	struct pending_output *oldest_pending, *newest_pending;
	const struct journal *journal;
	struct counters *counters;
};

/* The handlers of the calling thread write to `output` from now on. */
void output_bind(struct output *output);

/* Like fwrite, fflush and fclose, in or outside a handler. In one, `stream` has a descriptor, and the first two also
 * need it to be open for writing. To flush NULL is to flush all such streams. */
size_t output_write(FILE *stream, const void *text, size_t size);
int output_flush_stream(FILE *stream);
int output_close(FILE *stream);

/* Commits the records of the events that have left the journal. */
void output_commit(struct output *output);

static inline void output_undo(struct pending_output *pending)
{
	pending->place = 0;
}

void output_append(struct output_buffer *buffer, const struct output_record *record);

static inline char *output_text_of(const struct output_record *record)
{
	return event_payload(&record->event) + record->event.size;
}
