#include "kernel/saving/run_image.h"

#include "alloc/memory.h"
#include "alloc/numbers.h"
#include "kernel/report/results.h"
#include "kernel/saving/memory_image.h"

#include <inttypes.h>
#include <math.h>

enum { EVENT_HEADER_BYTES = offsetof(struct event, payload), OPTION_BYTES = 64, DECIDING_OPTIONS = 5 };

static const char a_payload[] = "the payload of a pending event";

/* The engine's options on which the result or the places of LPs depend, as a user writes them. */
struct deciding_options {
	char texts[DECIDING_OPTIONS][OPTION_BYTES];
};

struct saved_lp {
	struct lp_registers registers;
	uint64_t position, alarm, agreed;
};

static struct deciding_options deciding_options_of(const struct rank *rank)
{
	const struct settings *settings = &rank->settings;
	struct deciding_options options = {0};
	snprintf(options.texts[0], OPTION_BYTES, "--lp %" PRIu64, settings->lps);
	snprintf(options.texts[1], OPTION_BYTES, "--seed %" PRIu64, settings->seed);
	snprintf(options.texts[2], OPTION_BYTES, settings->cut_every > 0 ? "--cut-every %.17g" : "no --cut-every",
	         settings->cut_every);
	snprintf(options.texts[3], OPTION_BYTES, "--cktrm-mode %s",
	         settings->agreement_is_final ? "incremental" : "normal");
	snprintf(options.texts[4], OPTION_BYTES, "--lps-distribution %s",
	         rank->placement.circular ? "circular" : "block");
	return options;
}

static void expect_same_options(struct save_file *file, const struct rank *rank)
{
	struct deciding_options saved, given = deciding_options_of(rank);
	SAVE_GET(file, saved);
	for(size_t i = 0; i < DECIDING_OPTIONS; i++)
		if(strcmp(saved.texts[i], given.texts[i]) != 0)
			save_refuse(file, "it was saved with %s, and this run has %s", saved.texts[i], given.texts[i]);
}

static void write_reports(struct save_file *file, const struct output_digest *digest)
{
	SAVE_PUT(file, digest->standard_output);
	save_put_number(file, digest->lp_count);
	save_put(file, digest->lps, digest->lp_count * sizeof *digest->lps);
	const struct result *results;
	const size_t count = results_all(&results);
	save_put_number(file, count);
	save_put(file, results, count * sizeof *results);
}

static void read_reports(struct save_file *file, struct output_digest *digest)
{
	SAVE_GET(file, digest->standard_output);
	digest->lp_count = save_get_number(file);
	digest->lps = memory_zeroed(digest->lp_count, sizeof *digest->lps);
	save_get(file, digest->lps, digest->lp_count * sizeof *digest->lps);
	for(size_t left = save_get_number(file); left; left--) {
		struct result result;
		SAVE_GET(file, result);
		results_set(result.name, result.value);
	}
}

static size_t stored_bytes(const struct event *event)
{
	return round_up(event->size ?: 1, SMALL_PAYLOAD);
}

static void write_event(struct event_ref ref, void *context)
{
	struct contents_writer *writer = context;
	if(ref.event->status & EVENT_CANCELLED)
		return;
	struct event header = *ref.event;
	header.link = NULL;
	header.status = 0;
	contents_inspect(writer, event_payload(ref.event), header.size, a_payload);
	save_put(writer->file, &header, EVENT_HEADER_BYTES);
	save_put(writer->file, event_payload(ref.event), stored_bytes(&header));
}

static void read_events(struct save_file *file, struct scheduler *schedulers)
{
	const struct rank *rank = schedulers->rank;
	for(struct event header; save_get(file, &header, EVENT_HEADER_BYTES), !isnan(header.time);) {
		struct scheduler *owner =
		    &schedulers[placement_owner_of(&rank->placement, header.receiver) - rank->first_worker];
		struct event *event = memcpy(event_new(&owner->queue.pool, header.size), &header, EVENT_HEADER_BYTES);
		save_get(file, event_payload(event), stored_bytes(event));
		contents_mend(file, event_payload(event), event->size, a_payload);
		scheduler_accept(owner, event);
	}
}

void run_image_write(struct contents_writer *writer, const struct scheduler *schedulers,
                     const struct run_progress *progress)
{
	struct save_file *file = writer->file;
	const struct rank *rank = schedulers->rank;
	const struct deciding_options options = deciding_options_of(rank);
	double last_committed = 0;
	for(uint32_t i = 0; i < rank->worker_count; i++)
		last_committed = fmax(last_committed, schedulers[i].last_committed);
	SAVE_PUT(file, options);
	SAVE_PUT(file, *progress);
	SAVE_PUT(file, last_committed);
	SAVE_PUT(file, rank->sharing->fp_control);
	write_reports(file, &rank->outlet->digest);

	for(uint32_t slot = rank->slots.first; slots_contain(rank->slots, slot); slot++) {
		const struct lp *lp = &rank->lps[slot];
		SAVE_PUT(file, ((struct saved_lp){lp->registers, lp->position, lp->alarm, lp->agreed}));
		memory_image_write_heap(file, &lp->heap);
	}
	for(uint32_t i = 0; i < rank->worker_count; i++)
		calendar_each(&schedulers[i].queue.calendar, write_event, writer);
	save_put(file, &(struct event){.time = NAN}, EVENT_HEADER_BYTES);
}

struct run_progress run_image_read(struct save_file *file, struct scheduler *schedulers)
{
	const struct rank *rank = schedulers->rank;
	struct run_progress progress;
	expect_same_options(file, rank);
	SAVE_GET(file, progress);
	SAVE_GET(file, schedulers->last_committed);
	if(schedulers->last_committed >= rank->end_time)
		save_refuse(file, "it has reached time %s, and this run is to end at %s",
		            number_text(progress.reached).text, number_text(rank->end_time).text);
	SAVE_GET(file, rank->sharing->fp_control);
	read_reports(file, &rank->outlet->digest);

	for(uint32_t slot = rank->slots.first; slots_contain(rank->slots, slot); slot++) {
		struct saved_lp saved;
		SAVE_GET(file, saved);
		struct lp *lp = &rank->lps[slot];
		*lp = (struct lp){.position = saved.position,
		                  .alarm = saved.alarm,
		                  .id = placement_id_in(&rank->placement, rank->number, slot),
		                  .agreed = saved.agreed,
		                  .registers = saved.registers};
		memory_image_read_heap(file, &lp->heap);
	}
	read_events(file, schedulers);
	return progress;
}
