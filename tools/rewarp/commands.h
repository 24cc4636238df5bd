/* The subcommands of `rewarp`. Each takes the words from its own name on, and returns the exit status. */
#pragma once

enum { WRONG_USAGE = 2 };

int inspect_command(int count, char **words);
int study_command(int count, char **words);
int report_command(int count, char **words);
