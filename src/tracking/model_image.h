/* What the rewriter and the runtime agree on: the tables that describe a linked model, the slots in which a clone keeps
 * registers for a few instructions, the bounds of the heaps, and the report of an access. The offsets are for the
 * clones, dispatch.S and report.S.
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
#define IMAGE_TRACKED_ENTRIES 24
#define IMAGE_BARE_ENTRIES 32
#define IMAGE_UNDOABLE_ENTRIES 40
#define IMAGE_GUARDED_ENTRIES 48
#define IMAGE_CHECKED_ENTRIES 56
#define IMAGE_UNMARKED_ENTRIES 64
#define IMAGE_RUNTIME 72
#define IMAGE_RUNTIME_SIZE 80
#define IMAGE_IMPORTS 88
#define IMAGE_IMPORT_COUNT 96

#define IMPORT_TRACKED 8
#define IMPORT_GUARDED 16
#define IMPORT_IS_OPAQUE 24
#define IMPORT_BYTES 32

#define RED_ZONE_BYTES 128
#define REPORT_ACCESS 8
#define REPORT_SIZE 16
#define REPORT_ADDRESS 24
#define REPORT_BYTES (32 + RED_ZONE_BYTES)

#define REGION_START 0
#define REGION_SIZE 8

#define WATCH_FILTER 8
#define WATCH_SHORTCUT 24
#define UNKNOWN_ACCESS 2

#ifndef __ASSEMBLER__

#include "alloc/region.h"
#include "tracking/access.h"
#include "tracking/sites.h"

#include <assert.h>
#include <stdint.h>

/* What a clone puts on the stack for report.S. */
struct report {
	const void *return_address;
	uint64_t access;
	size_t size;
	const void *address;
	char red_zone[RED_ZONE_BYTES];
};

/* A function outside the model whose address the model takes, and what the clones call in its place. */
struct model_import {
	any_function plain, tracked, guarded; /* the last for all later versions too */
	bool is_opaque;                       /* `guarded` does not report its accesses */
};

struct model_function {
	const char *name;
	uint32_t starts[CODE_VERSIONS]; /* offsets in the code */
};

struct model_image {
	const char *code; /* each version in turn */
	size_t plain_size, size;
	/* For each clone and each byte of plain code, the offset at which the clone goes on from there; 0 if it cannot.
	 */
	const uint32_t *entries[CODE_VERSIONS - CODE_TRACKED];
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
	const struct model_thread_span *thread_data;
	size_t thread_data_count;
	struct site_table {
		const struct site *all; /* in the order of the code */
		size_t count;
	} sites, save_sites;
	bool sets_fp_control, makes_system_calls;
};

extern REWARP_EXPORT struct model_image rewarp_model_image;

static_assert(offsetof(struct model_image, code) == IMAGE_CODE &&
                  offsetof(struct model_image, plain_size) == IMAGE_PLAIN_SIZE &&
                  offsetof(struct model_image, entries[0]) == IMAGE_TRACKED_ENTRIES &&
                  offsetof(struct model_image, entries[1]) == IMAGE_BARE_ENTRIES &&
                  offsetof(struct model_image, entries[2]) == IMAGE_UNDOABLE_ENTRIES &&
                  offsetof(struct model_image, entries[3]) == IMAGE_GUARDED_ENTRIES &&
                  offsetof(struct model_image, entries[4]) == IMAGE_CHECKED_ENTRIES &&
                  offsetof(struct model_image, entries[5]) == IMAGE_UNMARKED_ENTRIES &&
                  offsetof(struct model_image, runtime) == IMAGE_RUNTIME &&
                  offsetof(struct model_image, runtime_size) == IMAGE_RUNTIME_SIZE &&
                  offsetof(struct model_image, imports) == IMAGE_IMPORTS &&
                  offsetof(struct model_image, import_count) == IMAGE_IMPORT_COUNT,
              "dispatch.S reads the image by these offsets");
static_assert(offsetof(struct model_import, tracked) == IMPORT_TRACKED &&
                  offsetof(struct model_import, guarded) == IMPORT_GUARDED &&
                  offsetof(struct model_import, is_opaque) == IMPORT_IS_OPAQUE &&
                  sizeof(struct model_import) == IMPORT_BYTES,
              "dispatch.S reads an import by these offsets");
static_assert(offsetof(struct report, access) == REPORT_ACCESS && offsetof(struct report, size) == REPORT_SIZE &&
                  offsetof(struct report, address) == REPORT_ADDRESS && sizeof(struct report) == REPORT_BYTES &&
                  offsetof(struct access_watch, filter) == WATCH_FILTER &&
                  offsetof(struct access_watch, shortcut) == WATCH_SHORTCUT && ACCESS_UNKNOWN == UNKNOWN_ACCESS,
              "report.S reads a report by these offsets");
static_assert(offsetof(struct region, start) == REGION_START && offsetof(struct region, size) == REGION_SIZE,
              "the clones read the bounds of the heaps by these offsets");

#endif
