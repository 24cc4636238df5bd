#include "kernel/model/output.h"

#include "alloc/memory.h"
#include "kernel/model/check/check.h"
#include "kernel/model/handler.h"
#include "kernel/model/streams.h"

#include <stdio_ext.h>
#include <unistd.h>

enum { MOST_BUFFERED_BYTES = 4 << 20 };

static _Thread_local struct output *bound;

void output_bind(struct output *output)
{
	bound = output;
}

void output_append(struct output_buffer *buffer, const struct output_record *record)
{
	if(!buffer->bytes || record->size > buffer->capacity - buffer->size) {
		buffer->capacity = 2 * buffer->capacity + record->size;
		buffer->bytes = memory_resize(buffer->bytes, buffer->capacity, 1);
	}
	memcpy(buffer->bytes + buffer->size, record, record->size);
	buffer->size += record->size;
}

static void commit(struct output *output, const struct output_record *record)
{
	output_append(&output->committed, record);
	output->is_urgent |= output->committed.size > MOST_BUFFERED_BYTES || record->closes;
}

void output_commit(struct output *output)
{
	for(struct pending_output *pending;
	    (pending = output->oldest_pending) && pending->place < output->journal->head;) {
		output->oldest_pending = pending->next;
		if(pending->place)
			commit(output, &pending->record);
		free(pending);
	}
}

static void keep_pending(struct output *output, struct pending_output *pending)
{
	pending->place = output->journal->tail - 1;
	*(output->oldest_pending ? &output->newest_pending->next : &output->oldest_pending) = pending;
	output->newest_pending = pending;
	undo_log_note(note_for(NOTE_OUTPUT, pending));
}

static bool is_direct(FILE *stream)
{
	const bool is_final = running.mode != MODE_REPLAY && !(running.mode & MODE_IS_UNCERTAIN);
	return is_final && !running.defers_output && shared_files_number(bound->outlet->shared_files, stream) < 0;
}

static bool is_standard_output(FILE *stream)
{
	return fileno_unlocked(stream) == STDOUT_FILENO;
}

static void record(FILE *stream, const void *text, size_t text_size, bool closes)
{
	if(running.mode == MODE_REPLAY || running.mode == MODE_REHEARSAL)
		return;
	const size_t payload_size = ties_go_by_payload() ? running.event->size : 0;
	const size_t size = round_up(sizeof(struct output_record) + payload_size + text_size, 8);
	struct pending_output *pending = memory_zeroed(1, offsetof(struct pending_output, record) + size);
	struct output_record *record = &pending->record;
	*record = (struct output_record){
	    .size = size,
	    .text_size = text_size,
	    .stream = stream,
	    .shared = shared_files_number(bound->outlet->shared_files, stream),
	    .lp = running.lp->id,
	    .closes = closes,
	    .is_standard_output = is_standard_output(stream),
	    .event = *running.event,
	};
	record->event.size = payload_size;
	memcpy(event_payload(&record->event), event_payload(running.event), payload_size);
	memcpy(output_text_of(record), text, text_size);

	bound->counters->bulk_bytes += size;
	if(running.mode == MODE_SPECULATIVE) {
		keep_pending(bound, pending);
		return;
	}
	commit(bound, record);
	free(pending);
}

size_t output_write(FILE *stream, const void *text, size_t size)
{
	if(!running.lp)
		return streams_write(stream, text, size);
	check_note_output(text, size);
	if(!is_direct(stream)) {
		record(stream, text, size, false);
		return size;
	}
	struct outlet *outlet = bound->outlet;
	if(is_standard_output(stream))
		output_digest_add_standard(&outlet->digest, text, size);
	else
		output_digest_add_other(&outlet->digest, running.lp->id, text, size);
	progress_hide(&outlet->progress);
	return streams_write(stream, text, size);
}

/* Deferred output is flushed when it is written. */
int output_flush_stream(FILE *stream)
{
	if(running.lp && !is_direct(stream ?: stdout))
		return 0;
	return stream ? streams_flush(stream) : streams_flush_all(running.lp);
}

int output_close(FILE *stream)
{
	if(!running.lp)
		return fclose(stream);
	shared_files_forget(bound->outlet->shared_files, stream);
	if(!running.defers_output || !__fwritable(stream))
		return fclose(stream);
	record(stream, "", 0, true);
	return 0;
}
