/* Adopting the model's shared libraries: their variables become shared memory, and they see libc as the model does.
 *
 * Those that the program needs are adopted before any constructor runs. The system's are not, nor is anything that
 * only they or the engine need. Shared memory must be open; any thread may call these.
 */
#pragma once

/* Adopts what a handle of dlopen stands for, and all that it needs, unless that has been done. */
void adopt_opened(void *handle);

/* After dlclose: forgets the libraries that are gone. */
void adoption_forget_closed(void);

/* What the model should get when dlsym finds `name` at `address`. */
void *adoption_translate(const char *name, void *address);
