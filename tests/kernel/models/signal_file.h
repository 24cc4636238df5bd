/* Lets a test send a signal at a chosen event, without changing the model's options: the file `signal` holds its
 * number. */
#pragma once

#include <signal.h>
#include <stdio.h>

static inline void raise_what_the_file_says(void)
{
	int number = 0;
	FILE *file = fopen("signal", "r");
	if(!file)
		return;
	if(fscanf(file, "%d", &number) == 1 && !remove("signal"))
		raise(number);
	fclose(file);
}
