#include "kernel/model/output.h"

#include "alloc/memory.h"
#include "kernel/model/handler.h"

#include <stdio_ext.h>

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

void output_commit(struct output *output, struct output_record *record)
{
	output_append(&output->committed, record);
	output->is_urgent |= output->committed.size > MOST_BUFFERED_BYTES || record->closes;
	free(record);
}

bool output_is_direct(FILE *stream)
{
	if(!running.lp)
		return true;
	const bool is_final = running.mode != MODE_REPLAY && !(running.mode & MODE_IS_UNCERTAIN);
	if(!is_final || running.defers_output || shared_files_number(bound->outlet->shared_files, stream) >= 0)
		return false;
	progress_hide(&bound->outlet->progress);
	return true;
}

static void record(FILE *stream, const void *text, size_t text_size, bool closes)
{
	if(running.mode == MODE_REPLAY || running.mode == MODE_REHEARSAL)
		return;
	if(!__fwritable(stream)) /* a bad pointer faults here, as part of the event */
		return;
	const size_t payload_size = events_sort_by_content ? running.event->size : 0;
	const size_t size = round_up(sizeof(struct output_record) + payload_size + text_size, 8);
	struct output_record *record = memory_zeroed(1, size);
	*record = (struct output_record){
	    size, text_size, stream, shared_files_number(bound->outlet->shared_files, stream), closes, *running.event};
	record->event.size = payload_size;
	memcpy(event_payload(&record->event), event_payload(running.event), payload_size);
	memcpy(output_text_of(record), text, text_size);

	bound->counters->bulk_bytes += size;
	if(running.mode == MODE_SPECULATIVE)
		journal_append(bound->journal, entry_for(ENTRY_OUTPUT, record));
	else
		output_commit(bound, record);
}

void output_write(FILE *stream, const void *text, size_t size)
{
	record(stream, text, size, false);
}

int output_close(FILE *stream)
{
	handler_need_certainty();
	if(running.mode == MODE_REPLAY)
		return 0;
	if(!running.lp)
		return fclose(stream);
	shared_files_forget(bound->outlet->shared_files, stream);
	if(!running.defers_output || !__fwritable(stream))
		return fclose(stream);
	record(stream, "", 0, true);
	return 0;
}
