/* What the machine has, and what this process uses of it. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* The cores that this process may use: its affinity, its cgroup's quota, and its share among the ranks here. */
uint32_t machine_cores(void);

/* This process's share of the machine's memory, or of the cgroup's if that is less. */
size_t machine_memory_bytes(void);

size_t machine_resident_bytes(void);
size_t machine_peak_bytes(void);
