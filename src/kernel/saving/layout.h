/* Where the program and its libraries lie. Saved memory holds their addresses, and a word cannot be moved on a guess,
 * so they must lie in the same places when it is restored.
 */
#pragma once

#include "kernel/saving/save_file.h"

/* Starts the program again without random addresses, unless it has none or the system forbids that; then it returns.
 * Call it before the model has run any code. */
void layout_fix(char **arguments);

/* The second refuses another binary, and notes which libraries have moved or changed. */
void layout_write(struct save_file *file);
void layout_read(struct save_file *file);

/* Whether the address lies in the program, or in a library that was loaded with it. */
bool layout_holds(uintptr_t address);

/* Whether some library is not where it was at the save; or, in a process that writes one, will not be here again. */
bool layout_has_shifts(bool is_writing);

/* The name of such a library that holds the address, or NULL. The standard streams do not count. */
const char *layout_shifted_at(uintptr_t address, bool is_writing);

/* Today's address of a standard stream in place of the saved one; otherwise the word. */
uintptr_t layout_translate(uintptr_t word);
