/* The random model's use of other LPs' blocks. Each LP has a profile, which lasts; texts come and go. */
#include "chaos_parts.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_TEXT = 300, TAG_BYTES = sizeof(uint32_t), SMALL_LETTER = 16 };

struct profile {
	uint64_t version;
	char *motto; /* a text, in the heap of whoever last replaced it; or NULL */
};

static struct profile *directory[MOST_LPS];

/* `text` may be NULL. What it held stays, as far as it fits. */
static char *resize_text(struct state *state, char *text)
{
	const size_t old = text ? strlen(text) : 0, length = 1 + chance_below(&state->chance, LONGEST_TEXT);
	text = realloc(text, length + 1);
	if(length > old)
		memset(text + old, 'a' + (int)(state->hash % 26), length - old);
	text[length] = '\0';
	return text;
}

static void read_text(struct state *state, const char *text)
{
	char copy[LONGEST_TEXT + 2];
	switch(chance_below(&state->chance, 4)) {
	case 0:
		absorb(state, text[0]);
		break;
	case 1:
		absorb(state, strlen(text));
		break;
	case 2:
		memcpy(copy, text, strlen(text) + 1);
		absorb(state, copy[chance_below(&state->chance, strlen(copy))]);
		break;
	default:
		absorb(state, copy[snprintf(copy, sizeof copy, "<%s", text) - 1]);
	}
}

static void change_text(struct state *state, char **text)
{
	const char letter = (char)('A' + state->hash % 26);
	switch(*text ? chance_below(&state->chance, 5) : 0) {
	case 0:
		*text = resize_text(state, *text);
		break;
	case 1:
		**text = letter;
		break;
	case 2:
		memcpy(*text, (char[]){letter, letter, letter, letter}, strnlen(*text, 4));
		break;
	case 3:
		snprintf(*text, strlen(*text) + 1, "%c%u", letter, (unsigned)state->hash);
		break;
	default:
		free(*text);
		*text = NULL;
	}
}

static void change_profile(struct state *state, struct profile *profile)
{
	if(happens(state, 0.5))
		profile->version += state->hash;
	else
		change_text(state, &profile->motto);
}

static void read_profile(struct state *state, const struct profile *profile)
{
	absorb(state, profile->version);
	if(profile->motto)
		read_text(state, profile->motto);
}

static void visit(struct state *state, struct profile *profile)
{
	read_profile(state, profile);
	if(happens(state, habits.meddle_share))
		change_profile(state, profile);
}

void pointers_initialise(struct state *state, unsigned me)
{
	if(habits.rates[WAY_LOAN] + habits.rates[WAY_DIRECTORY] == 0)
		return;
	state->profile = malloc(sizeof *state->profile);
	*state->profile = (struct profile){me, resize_text(state, NULL)};
	if(habits.rates[WAY_DIRECTORY] > 0)
		directory[me] = state->profile;
}

void pointers_use(struct state *state)
{
	if(state->profile) {
		read_profile(state, state->profile);
		if(happens(state, habits.update_share))
			change_profile(state, state->profile);
	}
	if(happens(state, habits.rates[WAY_DIRECTORY]))
		visit(state, directory[chance_below(&state->chance, habits.lps)]);
	if(state->acquaintance && happens(state, habits.follow_share))
		visit(state, state->acquaintance);
	if(state->gift && happens(state, habits.follow_share)) {
		read_text(state, state->gift);
		change_text(state, &state->gift);
	}
}

/* At any alignment, and behind the tag if there is room for one. */
static size_t place_of_pointer(size_t size)
{
	if(size <= SMALL_LETTER)
		return size - sizeof(void *);
	return TAG_BYTES + 7919 % (size - TAG_BYTES - sizeof(void *) + 1);
}

/* Version 3 orders a tie by the payloads' bytes. So a letter that may be in one starts with a tag that no other has. */
void pointers_enclose(struct state *state, unsigned me, struct letter *letter, bool may_tie)
{
	void *pointer;
	if(happens(state, habits.rates[WAY_GIFT])) {
		letter->type = GIFT;
		pointer = state->gift ? state->gift : resize_text(state, NULL);
		state->gift = NULL;
	} else if(happens(state, habits.rates[WAY_LOAN])) {
		letter->type = LOAN;
		pointer = state->acquaintance && happens(state, 0.3) ? state->acquaintance : state->profile;
	} else {
		return;
	}
	const unsigned least = sizeof pointer + (may_tie ? TAG_BYTES : 0);
	if(letter->size < least) {
		letter->size = least + chance_below(&state->chance, SMALL_LETTER - least + 1);
		memset(letter->bytes, 0, letter->size);
	}
	memcpy(letter->bytes, &(uint32_t){state->letters++ * MOST_LPS + me}, TAG_BYTES);
	memcpy(letter->bytes + place_of_pointer(letter->size), &pointer, sizeof pointer);
}

void pointers_receive(struct state *state, unsigned type, const void *payload, unsigned size)
{
	void *pointer;
	memcpy(&pointer, (const char *)payload + place_of_pointer(size), sizeof pointer);
	if(type == LOAN) {
		state->acquaintance = pointer;
		return;
	}
	free(state->gift);
	state->gift = pointer;
	if(habits.follow_share > 0)
		read_text(state, pointer);
}

void pointers_absorb(struct state *state)
{
	if(state->profile)
		read_profile(state, state->profile);
	if(state->gift)
		read_text(state, state->gift);
}
