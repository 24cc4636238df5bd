/* The model's open descriptors in a save. They come back under their numbers, at their places in their files.
 *
 * Those that the process inherited are whatever the resumed one inherits. If the model has read from one, it is moved
 * to where it stood.
 */
#pragma once

#include "kernel/saving/written_files.h"

/* All that are open now are not the model's. */
void descriptors_note_inherited(void);

/* Nor are those that are opened between these two calls. */
void descriptors_begin_engines(void);
void descriptors_end_engines(void);

/* When the model reads one without a stream. */
void descriptors_note_reading(int number);

/* The streams must have been flushed. It adds the files that are open for writing. */
void descriptors_write(struct save_file *file, struct written_files *written);
void descriptors_read(struct save_file *file);
