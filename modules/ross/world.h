/* What the parts of the ROSS interface share. */
#pragma once

#include "ross/engine.h"

#include <ross.h>

/* The kernel's types of event. */
enum occasion { OCCASION_EVENT, OCCASION_INIT, OCCASION_PRE_RUN, OCCASION_FINAL, OCCASION_HOOK };

/* Set up before the run. */
extern struct ross_world {
	bool has_begun, has_run, is_sequential;
	bool has_changed_types; /* during the run */
	tw_rng generator, core_generator;
	tw_lp **lps; /* by local id, which is the kernel's */
	tw_lpid lp_count;
	size_t message_room;
	tw_lp ***published_lps; /* g_tw_lp, if the model can look LPs up */
} ross_world;

enum { LONGEST_OWN_KEY = 1 + MAX_TIE_CHAIN };

/* An event's time, and its own part of its key (keys.h). */
struct trace {
	tw_stime time;
	uint64_t key[LONGEST_OWN_KEY];
};

/* The first block of an LP's heap. Its streams and its state follow it. */
struct home {
	struct trace last_event;
	uint64_t events_past_end, events_lost, events_cut_off;
	size_t size; /* with the streams and the state */
	bool has_left_event_unsent;
	tw_lp *lp;
	tw_lp private_lp;
};

/* A mistake in the model's use of the interface. The text is a predicate, as for rewarp_lp_fail. */
#define ross_fail rewarp_lp_fail

/* Zeros. It fails if there is no memory. */
void *ross_allocate(size_t count, size_t size);

/* The kernel's id of an LP. */
uint32_t ross_id_of(tw_lpid gid);

/* Gives the running LP the type that tw_lp_settype has set since its tw_lp moved into its heap. */
void ross_follow_type(tw_lp *lp);

/* Checks that the mapping and the types are complete. */
void ross_check_lps(void);

/* Takes ROSS's own options and the model's out of the arguments, and sets up the generators. */
void ross_parse_options(int *count, char ***arguments);

/* Moves the LP's streams to `room`, which must hold rewarp_stream_count + rewarp_core_stream_count. */
void ross_move_streams(tw_lp *lp, tw_rng_stream *room);
void ross_set_seeds(tw_rng *generator, const uint32_t seeds[4]);
