/* Names groups by the values of their factors, so that a figure or a table states each factor's name once. */
#pragma once

#include "study/results.h"

/* The factors in which the groups differ, outermost first. If they differ in none, all that they have. */
word_list telling_factors(const group_list *groups);

/* A dash if the group has no such factor. */
const char *factor_value(const struct group *group, const char *factor);

/* "tracker / wt", and for a group "rewrite / 2". */
const char *factors_heading(const word_list *factors);
const char *factors_label(const struct group *group, const word_list *factors);

/* How many of the factors, from the first on, have the same value in both groups. */
size_t shared_factors(const struct group *a, const struct group *b, const word_list *factors);

/* The same groups, with those that share their outer factors next to each other. */
group_list nested_groups(const group_list *groups, const word_list *factors);

/* The caption, and then a sentence with the settings that `telling_factors` leaves out, if there are any. */
const char *with_common_settings(const char *caption, const group_list *groups);
