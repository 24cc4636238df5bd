/* The streams that rank 0 writes for all ranks: standard output, standard error, and each file that a rank had open
 * for writing when the run began, if rank 0 had it open too. A run with one rank has none. */
#pragma once

#include "kernel/transport/transport.h"

#include <stdio.h>

struct shared_files;

/* All ranks call it together. Returns NULL for one rank, which the other functions accept. */
struct shared_files *shared_files_open(struct transport *transport);

/* Until they are given back for the next run, what the other ranks write to these files goes nowhere: their places in
 * them are stale. */
void shared_files_close(struct shared_files *files);
void shared_files_give_back(void);

/* -1 if the stream is not shared. */
int shared_files_number(const struct shared_files *files, FILE *stream);

/* Before the stream is closed, as its descriptor may be used again. */
void shared_files_forget(struct shared_files *files, FILE *stream);

/* On rank 0. */
FILE *shared_files_stream(struct shared_files *files, int number);
