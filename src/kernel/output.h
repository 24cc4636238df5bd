/* Committed output: what handlers write through stdio appears once, in event order.
 *
 * A write becomes a record that carries its event. A speculative event's records wait in the journal; committed ones
 * wait in their worker's buffer until a meeting sorts and writes them. Rank 0 writes for all ranks to standard output,
 * standard error and the files that they all had open when the run began.
 */
#pragma once

#include "kernel/event.h"

#include <stdio.h>

struct run;
struct worker;

struct output_buffer {
	char *bytes;
	size_t size, capacity;
};

struct output_record;

/* Whether the running handler, if there is one, may use `stream` directly. Otherwise it calls the next two. */
bool output_is_direct(FILE *stream);
void output_write(FILE *stream, const void *text, size_t size);
int output_close(FILE *stream);

/* Takes over a record from the journal. */
void output_commit(struct worker *worker, struct output_record *record);

/* For the leaders of all ranks together: writes the committed records of events up to `last`, or all. */
void output_flush(struct run *run, const struct event *last);
