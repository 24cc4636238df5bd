#include "kernel/barrier/output_flush.h"

#include "alloc/memory.h"
#include "kernel/model/streams.h"

static void write_record(struct outlet *outlet, const struct output_record *record)
{
	FILE *stream = record->shared < 0 ? record->stream : shared_files_stream(outlet->shared_files, record->shared);
	if(record->is_standard_output)
		output_digest_add_standard(&outlet->digest, output_text_of(record), record->text_size);
	if(record->closes)
		fclose(stream);
	else
		streams_write(stream, output_text_of(record), record->text_size);
}

/* The records of one event are in one buffer, in order. */
static int compare_records(const void *left, const void *right)
{
	const struct output_record *a = *(void *const *)left, *b = *(void *const *)right;
	if(event_before(&a->event, &b->event))
		return -1;
	return event_before(&b->event, &a->event) ? 1 : (a > b) - (a < b);
}

/* The caller frees the array, which NULL ends. */
static const struct output_record **sort_records(const struct output_buffer *buffer)
{
	const struct output_record **records = NULL;
	size_t count = 0, capacity = 0;
	for(size_t offset = 0; offset < buffer->size; offset += records[count++]->size) {
		MEMORY_RESERVE(records, count, capacity);
		records[count] = (const struct output_record *)(buffer->bytes + offset);
	}
	MEMORY_RESERVE(records, count, capacity);
	records[count] = NULL;
	qsort(records, count, sizeof *records, compare_records);
	return records;
}

/* Writes what this rank's LPs printed, except what rank 0 must write: that goes into `shared`. */
static void write_own(struct outlet *outlet, const struct output_buffer *due, struct output_buffer *shared)
{
	const struct output_record **records = sort_records(due);
	for(size_t i = 0; records[i]; i++) {
		const struct output_record *record = records[i];
		if(!record->is_standard_output)
			output_digest_add_other(&outlet->digest, record->lp, output_text_of(record), record->text_size);
		if(record->shared < 0)
			write_record(outlet, record);
		else
			output_append(shared, record);
	}
	free(records);
}

static void write_shared(struct outlet *outlet, const struct output_buffer *gathered)
{
	const struct output_record **records = sort_records(gathered);
	for(size_t i = 0; records[i]; i++)
		write_record(outlet, records[i]);
	free(records);
}

static void take_due(struct output *output, const struct event *last, struct output_buffer *due)
{
	const struct output_buffer all = output->committed;
	output->committed = (struct output_buffer){0};
	output->is_urgent = false;
	for(size_t offset = 0; offset < all.size;) {
		const struct output_record *record = (const struct output_record *)(all.bytes + offset);
		offset += record->size;
		output_append(last && event_before(last, &record->event) ? &output->committed : due, record);
	}
	free(all.bytes);
}

void output_flush(struct leader *leader, const struct event *last)
{
	struct outlet *outlet = leader->rank->outlet;
	struct output_buffer due = {0}, shared = {0}, gathered = {0};
	for(uint32_t i = 0; i < leader->rank->worker_count; i++)
		take_due(&leader->schedulers[i].output, last, &due);
	if(due.size) {
		progress_hide(&outlet->progress);
		write_own(outlet, &due, &shared);
	}
	if(gateway_any(&leader->gateway, shared.size)) {
		gathered.size = shared.size;
		gathered.bytes = gateway_gather(&leader->gateway, shared.bytes, &gathered.size);
		progress_hide(&outlet->progress);
		write_shared(outlet, &gathered);
	}
	if(due.size || gathered.size)
		streams_flush_all(true);
	free(due.bytes);
	free(shared.bytes);
	free(gathered.bytes);
}
