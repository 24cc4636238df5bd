/* Where in the model a finding of --check arose. These are only for a run that is about to end. */
#pragma once

#include "kernel/model/sharing.h"

/* Fails the running event for reaching beyond its LP. It returns in the copy that makes the survey (survey.h). */
void check_refuse(struct reason reason);

/* The name of the model's function that holds `instruction`, or else of the one that has called the engine. */
const char *check_function_at(const void *instruction);
