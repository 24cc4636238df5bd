/* What the models of this folder share. They draw their own random numbers, so that the reference needs none. */
#pragma once

#include <ROOT-Sim.h>
#include <rewarp.h>

#include <cstdint>
#include <random>
#include <string>

void ProcessEvent(unsigned me, simtime_t now, int type, void *content, unsigned size, void *state);
bool OnGVT(unsigned me, void *state);

inline std::string setting(const char *name)
{
	const char *value = getenv(name);
	return value ? value : "";
}

template <typename Generator> void pass_on(Generator &random, simtime_t now, uint64_t value)
{
	const unsigned receiver = std::uniform_int_distribution<unsigned>(0, n_prc_tot - 1)(random);
	ScheduleNewEvent(receiver, now + std::exponential_distribution<>()(random), 1, &value, sizeof value);
}
