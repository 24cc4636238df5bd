/* Adds the clones of a model's code to its object file. docs/rewriter.md describes the result. */
#pragma once

#include "rewriter/object.h"

/* For `ld -r`: the rewriter clones only .text, so all code should be gathered there. gcc and clang give their unwind
 * data different types, which would keep it apart. C++ has a section of data for each class and inline function, which
 * would soon be more than an object file can hold. */
#define MERGE_SCRIPT                                                                                                   \
	"SECTIONS {\n"                                                                                                 \
	"  .text 0 : { *(.text .text.*) }\n"                                                                           \
	"  .eh_frame 0 : { *(.eh_frame) }\n"                                                                           \
	"  .gcc_except_table 0 : { *(.gcc_except_table .gcc_except_table.*) }\n"                                       \
	"  .rodata.cxx 0 : { *(.rodata._Z*) }\n"                                                                       \
	"  .bss.cxx 0 : { *(.bss._Z*) }\n"                                                                             \
	"  .data.rel.ro.cxx 0 : { *(.data.rel.ro._Z* .data.rel.ro.local._Z*) }\n"                                      \
	"}\n"

struct rewrite_options {
	word_list assumed_pure;
	word_list system_functions;    /* sorted */
	uint64_t own_code_size;        /* the C++ library's code follows; 0 if there is none */
	const char *unmarked_function; /* loses its marks, to show that the oracle notices; or NULL */
};

/* `model` is the whole model, merged and without section groups. Notes go to standard error. */
void rewrite(struct object *model, const struct object *runtime, const struct rewrite_options *options);
