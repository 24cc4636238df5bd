/* CRC-32C, as in iSCSI and ext4. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* `before` is the checksum of all earlier bytes, or 0. A sanitizer does not see these reads. */
uint32_t checksum_extend(uint32_t before, const void *bytes, size_t size);

/* Of a file's bytes from `start` to before `end`, or to its own end if that comes first. */
uint32_t checksum_of_file(const char *path, uint64_t start, uint64_t end);
