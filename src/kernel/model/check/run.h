/* The runs of one trial of --check: the real one, and then any number of rehearsals. */
#pragma once

#include "kernel/model/check/messages.h"

/* A call of the model, as check/call.S reads it. */
struct call {
	any_function function;
	double now;
	uint64_t arguments[5];
};

/* What a run finds where the model has not written, and which doubts it takes the other way. */
struct conditions {
	uint64_t garbage;
	const struct stray_bytes *stray; /* of the payload, or NULL */
	size_t first_doubt, end_of_doubts;
};

/* All that can be told of a run. The numbers are hashes. */
struct outcome {
	enum incident_kind incident; /* 0 if the handler returned */
	bool strayed;                /* a rehearsal set out to do what the real run had not */
	uint8_t answer;              /* of a predicate */
	uint64_t path, output, totals, registers, locals;
	struct sends sends;
	uint64_t state; /* of how it differs from the real one; 0 if it does not */
};

/* `versions` has the function, or NULL, for each enum code_version. A failure leaves this function too. */
struct outcome run_for_real(struct call call, const any_function *versions, bool is_predicate);

/* Where the version is not the checked one, the path is not followed, and shared memory must be sealed. */
void run_begin_rehearsals(enum code_version version);
struct outcome run_rehearsal(struct conditions conditions);

/* Puts back what the real run left outside the heaps. */
void run_end_rehearsals(void);

void run_note_output(const void *text, size_t size);
