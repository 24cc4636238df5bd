#include "kernel/barrier/output_flush.h"

#include "alloc/memory.h"

static void write_record(struct shared_files *files, const struct output_record *record)
{
	FILE *stream = record->shared < 0 ? record->stream : shared_files_stream(files, record->shared);
	if(record->closes)
		fclose(stream);
	else
		fwrite(output_text_of(record), 1, record->text_size, stream);
}

/* The records of one event are in one buffer, in order. */
static int compare_records(const void *left, const void *right)
{
	const struct output_record *a = *(void *const *)left, *b = *(void *const *)right;
	if(event_before(&a->event, &b->event))
		return -1;
	return event_before(&b->event, &a->event) ? 1 : (a > b) - (a < b);
}

static void write_in_order(struct outlet *outlet, const struct output_buffer *buffer)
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
	progress_hide(&outlet->progress);
	for(size_t i = 0; i < count; i++)
		write_record(outlet->shared_files, records[i]);
	fflush(NULL);
	free(records);
}

static void sort_out(struct output *output, const struct event *last, struct output_buffer *own,
                     struct output_buffer *shared)
{
	const struct output_buffer all = output->committed;
	output->committed = (struct output_buffer){0};
	output->is_urgent = false;
	for(size_t offset = 0; offset < all.size;) {
		const struct output_record *record = (const struct output_record *)(all.bytes + offset);
		offset += record->size;
		if(last && event_before(last, &record->event))
			output_append(&output->committed, record);
		else
			output_append(record->shared < 0 ? own : shared, record);
	}
	free(all.bytes);
}

void output_flush(struct leader *leader, const struct event *last)
{
	struct output_buffer own = {0}, shared = {0};
	for(uint32_t i = 0; i < leader->rank->worker_count; i++)
		sort_out(&leader->schedulers[i].output, last, &own, &shared);
	write_in_order(leader->rank->outlet, &own);
	free(own.bytes);

	if(gateway_any(&leader->gateway, shared.size)) {
		struct output_buffer all = {.size = shared.size};
		all.bytes = gateway_gather(&leader->gateway, shared.bytes, &all.size);
		write_in_order(leader->rank->outlet, &all);
		free(all.bytes);
	}
	free(shared.bytes);
}
