#include "kernel/model/streams.h"

void streams_hide_buffers(void)
{
}

void streams_reveal_buffers(void)
{
}

void streams_unlock(void)
{
}
