/* Before each run, the ranks make sure that they are about to do the same thing.
 *
 * A rank that ends over its options answers the roll call too. So its complaint appears once, however many ranks have
 * it, and no rank is left waiting. With one rank, none of this does anything. All of it is for main's thread.
 */
#pragma once

#include "kernel/settings/settings.h"

struct transport;

/* Between these, ranks other than 0 hold back what they print, and an exit answers the roll call. */
void roll_call_begin_parsing(void);
void roll_call_end_parsing(void);

/* A word of the command line that is the model's. */
void roll_call_note_argument(const char *word);

/* For a rank that is about to exit in place of its first run. */
void roll_call_excuse(void);

/* Returns only if all ranks agree. */
void roll_call_answer(struct transport *transport, const struct settings *settings, bool is_resumed);
