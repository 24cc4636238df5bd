#include "kernel/output.h"

#include "alloc/memory.h"
#include "kernel/gathering.h"
#include "kernel/handler.h"
#include "kernel/shared_files.h"

#include <stdio_ext.h>

enum { MOST_BUFFERED_BYTES = 4 << 20 };

struct output_record {
	size_t size;
	size_t text_size;
	FILE *stream;   /* means nothing on another rank */
	int32_t shared; /* the stream's number among the shared files, or -1 */
	bool closes;
	struct event event; /* with its payload if that orders it; then the text */
};

static const char *text_of(const struct output_record *record)
{
	return event_payload(&record->event) + record->event.size;
}

static void append(struct output_buffer *buffer, const struct output_record *record)
{
	if(!buffer->bytes || record->size > buffer->capacity - buffer->size) {
		buffer->capacity = 2 * buffer->capacity + record->size;
		buffer->bytes = memory_resize(buffer->bytes, buffer->capacity, 1);
	}
	memcpy(buffer->bytes + buffer->size, record, record->size);
	buffer->size += record->size;
}

void output_commit(struct worker *worker, struct output_record *record)
{
	append(&worker->output, record);
	worker->calls_meeting |= worker->output.size > MOST_BUFFERED_BYTES || record->closes;
	free(record);
}

bool output_is_direct(FILE *stream)
{
	if(!running.lp)
		return true;
	const bool is_final = running.mode != MODE_REPLAY && !(running.mode & MODE_IS_UNCERTAIN);
	if(!is_final || running.defers_output || shared_files_number(running.worker->run->shared_files, stream) >= 0)
		return false;
	timeline_hide_progress(&running.worker->run->timeline);
	return true;
}

static void record(FILE *stream, const void *text, size_t text_size, bool closes)
{
	if(running.mode == MODE_REPLAY || running.mode == MODE_REHEARSAL)
		return;
	if(!__fwritable(stream)) /* a bad pointer faults here, as part of the event */
		return;
	struct worker *worker = running.worker;
	const size_t payload_size = events_sort_by_content ? running.event->size : 0;
	const size_t size = round_up(sizeof(struct output_record) + payload_size + text_size, 8);
	struct output_record *record = memory_zeroed(1, size);
	*record = (struct output_record){
	    size, text_size, stream, shared_files_number(worker->run->shared_files, stream), closes, *running.event};
	record->event.size = payload_size;
	memcpy(event_payload(&record->event), event_payload(running.event), payload_size);
	memcpy((char *)text_of(record), text, text_size);

	worker->bulk_bytes += size;
	if(running.mode == MODE_SPECULATIVE)
		journal_append(&worker->journal, entry_for(ENTRY_OUTPUT, record));
	else
		output_commit(worker, record);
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
	shared_files_forget(running.worker->run->shared_files, stream);
	if(!running.defers_output || !__fwritable(stream))
		return fclose(stream);
	record(stream, "", 0, true);
	return 0;
}

static void write_record(struct run *run, const struct output_record *record)
{
	FILE *stream = record->shared < 0 ? record->stream : shared_files_stream(run->shared_files, record->shared);
	if(record->closes)
		fclose(stream);
	else
		fwrite(text_of(record), 1, record->text_size, stream);
}

/* The records of one event are in one buffer, in order. */
static int compare_records(const void *left, const void *right)
{
	const struct output_record *a = *(void *const *)left, *b = *(void *const *)right;
	if(event_before(&a->event, &b->event))
		return -1;
	return event_before(&b->event, &a->event) ? 1 : (a > b) - (a < b);
}

static void write_in_order(struct run *run, const struct output_buffer *buffer)
{
	const struct output_record **records = NULL;
	size_t count = 0, capacity = 0;
	for(size_t offset = 0; offset < buffer->size; offset += records[count++]->size) {
		MEMORY_RESERVE(records, count, capacity);
		records[count] = (const struct output_record *)(buffer->bytes + offset);
	}
	if(!count)
		return;
	qsort(records, count, sizeof *records, compare_records);
	timeline_hide_progress(&run->timeline);
	for(size_t i = 0; i < count; i++)
		write_record(run, records[i]);
	fflush(NULL);
	free(records);
}

static void sort_out(struct worker *worker, const struct event *last, struct output_buffer *own,
                     struct output_buffer *shared)
{
	const struct output_buffer all = worker->output;
	worker->output = (struct output_buffer){0};
	for(size_t offset = 0; offset < all.size;) {
		const struct output_record *record = (const struct output_record *)(all.bytes + offset);
		offset += record->size;
		if(last && event_before(last, &record->event))
			append(&worker->output, record);
		else
			append(record->shared < 0 ? own : shared, record);
	}
	free(all.bytes);
}

void output_flush(struct run *run, const struct event *last)
{
	struct output_buffer own = {0}, shared = {0};
	for(uint32_t i = 0; i < run->worker_count; i++)
		sort_out(&run->workers[i], last, &own, &shared);
	write_in_order(run, &own);
	free(own.bytes);

	if(gathering_agree(run, (struct report){NEVER, shared.size}).calls_meeting) {
		struct output_buffer all = {.size = shared.size};
		all.bytes = run->transport->methods->gather(run->transport, shared.bytes, &all.size);
		write_in_order(run, &all);
		free(all.bytes);
	}
	free(shared.bytes);
}
