/* A transcript is a text file of commands, each followed by what a release did with it. The first character of a line
 * says what the line is:
 *
 *	$ COMMAND	starts a case: the shell runs the command
 *	% COMMAND	starts a case: simulate() runs the model once in each mode, and all runs must fit
 *	@ MODE; MODE	sets the modes of the later % cases; at first there is one, which is empty
 *	? STATUS	the exit status
 *	| LINE		a line of standard output, of which there may be no others; \ in place of | if it has no newline
 *	= KEY VALUE	a statistic, as JSON
 *	> KEY NUMBER	a statistic is greater than this; likewise <
 *	~ FILE		the statistics have each key of this file, with a value of the same kind
 *	! WORDS		standard error holds these words
 *	# REMARK
 *
 * The cases of a file run in order, in the current folder. No case may depend on something being absent that a later
 * release could add: pick from a help text or a table what the case is about.
 */
#pragma once

/* Fails the test, with the file and line, for each case that no longer fits. Returns the number of cases. */
unsigned transcript_check(const char *path);

/* Writes the ? and | lines of each case, and the values of its = lines. The other lines are the author's. */
void transcript_record(const char *path);
