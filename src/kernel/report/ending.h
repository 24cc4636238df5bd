/* Why a run ends. It is plain bytes, so that it can pass between ranks. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum end_reason {
	END_NOT_YET,
	END_SIMULATION_TIME,
	END_NO_EVENTS,
	END_MODEL_AGREED,
	END_MODEL_STOPPED,
	END_WALL_LIMIT,
	END_INTERRUPTED,
	/* From here on, the model gets no last question and no final events. */
	END_MODEL_EXITED,
	END_FAILURE,
	END_MISMATCH,
};

struct ending {
	enum end_reason reason;
	int status; /* of the process */
	uint32_t lp;
	bool is_saved; /* the run is to go on in another process */
	char message[500];
};

static inline bool ending_has_last_calls(const struct ending *ending)
{
	return ending->reason < END_MODEL_EXITED && !ending->is_saved;
}

static inline bool ending_is_early(const struct ending *ending)
{
	return ending->reason == END_WALL_LIMIT || ending->reason == END_INTERRUPTED;
}
