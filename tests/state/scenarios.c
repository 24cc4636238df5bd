/* Small users of <rewarp/state.h>: state-scenarios SCENARIO TRACKER POLICY. Each prints what it finds. */
#include <rewarp/state.h>

#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct diary {
	char *text;
};

struct entry {
	struct rewarp_state *lp;
	struct diary *diary;
	char letter;
};

static void open_diary(void *argument)
{
	struct entry *entry = argument;
	entry->diary = malloc(sizeof *entry->diary);
	entry->diary->text = strdup("");
}

static void append_letter(void *argument)
{
	const struct entry *entry = argument;
	const size_t length = strlen(entry->diary->text);
	entry->diary->text = reallocarray(entry->diary->text, length + 2, 1);
	snprintf(entry->diary->text + length, 2, "%c", entry->letter);
}

static void write_letter(struct entry *entry, double time, char letter)
{
	entry->letter = letter;
	rewarp_state_run(entry->lp, time, append_letter, entry);
	rewarp_state_log(entry->lp);
}

static void restore_and_print(const struct entry *entry, double time)
{
	const uint64_t kept = rewarp_state_restore(entry->lp, time);
	printf("%" PRIu64 "[%s] ", kept, entry->diary->text);
}

static void ties(struct entry *entry)
{
	write_letter(entry, 1, 'a');
	write_letter(entry, 2, 'b');
	write_letter(entry, 2, 'c');
	write_letter(entry, 3, 'd');
	restore_and_print(entry, 4);
	restore_and_print(entry, 2.5);
	restore_and_print(entry, 2);
	restore_and_print(entry, -1);
}

static void pruned(struct entry *entry)
{
	for(int time = 0; time < 4; time++)
		write_letter(entry, time, (char)('a' + time));
	printf("%" PRIu64 " ", rewarp_state_prune(entry->lp, 2));
	restore_and_print(entry, 2);
	fflush(stdout);
	rewarp_state_restore(entry->lp, 1);
}

static void *stumble_through_alphabet(void *argument)
{
	struct entry *entry = argument;
	for(int time = 0; time < 26; time++) {
		for(int i = 0; i < 20; i++)
			write_letter(entry, time, '?');
		rewarp_state_restore(entry->lp, time);
		write_letter(entry, time, (char)('a' + time));
		rewarp_state_prune(entry->lp, time);
	}
	return NULL;
}

static void threads(struct entry *entry)
{
	struct entry other;
	other.lp = rewarp_state_create(open_diary, &other);
	pthread_t thread;
	pthread_create(&thread, NULL, stumble_through_alphabet, &other);
	stumble_through_alphabet(entry);
	pthread_join(thread, NULL);
	restore_and_print(entry, 25);
	restore_and_print(&other, 25);
}

static void past(struct entry *entry)
{
	write_letter(entry, 2, 'a');
	write_letter(entry, 1, 'b');
}

static void free_text(void *argument)
{
	free(((struct entry *)argument)->diary->text);
}

static void bad_free(struct entry *entry)
{
	rewarp_state_run(entry->lp, 0, free_text, entry);
	rewarp_state_run(entry->lp, 1, free_text, entry);
}

int main(int count, char **words)
{
	static const struct {
		const char *name;
		void (*run)(struct entry *entry);
	} scenarios[] = {
	    {"ties", ties}, {"pruned", pruned}, {"threads", threads}, {"past", past}, {"bad-free", bad_free}};
	if(count != 4 || rewarp_state_start(words[2], words[3]))
		return EXIT_FAILURE;
	struct entry entry;
	entry.lp = rewarp_state_create(open_diary, &entry);
	for(size_t i = 0; i < sizeof scenarios / sizeof *scenarios; i++)
		if(strcmp(words[1], scenarios[i].name) == 0)
			scenarios[i].run(&entry);
	return EXIT_SUCCESS;
}
