/* What the rewriter and the runtime agree on: the tables that describe a linked model, and the slots in which tracked
 * code keeps registers for a few instructions. The offsets are for dispatch.S.
 */
#pragma once

#define SPILL_FIRST 0
#define SPILL_SECOND 8
#define SPILL_RAX 16
#define SPILL_FLAGS 24
#define SPILL_DESTINATION 32
#define SPILL_BYTES 40

#define IMAGE_CODE 0
#define IMAGE_PLAIN_SIZE 8
#define IMAGE_ENTRIES 24
#define IMAGE_RUNTIME 32
#define IMAGE_RUNTIME_SIZE 40
#define IMAGE_IMPORTS 48
#define IMAGE_IMPORT_COUNT 56

#ifndef __ASSEMBLER__

#include "tracking/rewritten.h"

#include <assert.h>
#include <stdint.h>

/* A function outside the model whose address the model takes, and what tracked code calls in its place. */
struct model_import {
	any_function plain, tracked;
};

struct model_function {
	const char *name;
	uint32_t plain, tracked; /* offsets in the code */
};

struct model_image {
	const char *code; /* the plain version, then the tracked one */
	size_t plain_size, size;
	/* For each byte of plain code, the offset at which tracked code goes on from there; 0 if it cannot. */
	const uint32_t *entries;
	const char *runtime; /* the engine's code, which marks what it writes */
	size_t runtime_size;
	const struct model_import *imports;
	size_t import_count;
	const struct model_function *functions; /* in the order of the code */
	size_t function_count;
	const struct model_variable *variables;
	size_t variable_count;
	const struct model_span *data;
	size_t data_count;
	bool sets_fp_control, makes_system_calls;
};

static_assert(offsetof(struct model_image, code) == IMAGE_CODE &&
                  offsetof(struct model_image, plain_size) == IMAGE_PLAIN_SIZE &&
                  offsetof(struct model_image, entries) == IMAGE_ENTRIES &&
                  offsetof(struct model_image, runtime) == IMAGE_RUNTIME &&
                  offsetof(struct model_image, runtime_size) == IMAGE_RUNTIME_SIZE &&
                  offsetof(struct model_image, imports) == IMAGE_IMPORTS &&
                  offsetof(struct model_image, import_count) == IMAGE_IMPORT_COUNT,
              "dispatch.S reads the image by these offsets");

#endif
